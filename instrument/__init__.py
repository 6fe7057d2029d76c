"""The core of labtty."""
