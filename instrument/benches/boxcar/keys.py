"""Single keys for the original's words."""

from instrument.lab.lab import RUN_KEYS, Keymap

_ALWAYS = {"d": ("dump", "dump"), "p": ("param", "param"), "b": ("pb", "panel"), "u": ("unlock", "unlock")}

AT_REST = Keymap("boxcar", {"t": ("take", "take"), "s": ("start", "start"), "n": ("new", "new"), **_ALWAYS})
IN_A_RUN = Keymap("run", {**RUN_KEYS, **_ALWAYS})
