"""`labtty demo`: the shipped experiments, narrated by their comments."""
