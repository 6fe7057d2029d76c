"""A boxcar's runs, from counts to volts, means and mobilities."""
