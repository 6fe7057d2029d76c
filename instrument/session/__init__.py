"""The console, its journal, and the ways to drive and replay it. Private."""
