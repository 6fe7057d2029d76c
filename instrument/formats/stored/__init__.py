"""labtty's own JSON files, each with a version."""
