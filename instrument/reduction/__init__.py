"""Pure functions on spectra, traces and runs. Private, but for what `instrument` exports."""
