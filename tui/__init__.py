"""The labtty program: its command line and its screen. Private: nothing here is for import by users."""
