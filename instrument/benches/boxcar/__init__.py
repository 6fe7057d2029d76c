"""A boxcar integrator under a microcomputer, after Stanley (1982)."""
