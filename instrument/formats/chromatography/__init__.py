"""The files of chromatography data systems, one make a module."""
