"""Plays a journal on the screen, back and forth. `tui.cli.replay.play` starts it."""
