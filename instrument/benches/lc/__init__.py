"""A diode-array detector on a liquid chromatograph, after Titus (1976)."""
