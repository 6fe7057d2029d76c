"""One script over many files: the jobs, the workers that run them, and the table that comes out."""
