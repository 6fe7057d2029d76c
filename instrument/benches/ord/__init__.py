"""The diode-array spectropolarimeter."""
