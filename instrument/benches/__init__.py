"""The instruments: parameters and procedures over devices. Private."""
