"""The verbs, a family a file. The registry finds every module here by itself. Private."""
