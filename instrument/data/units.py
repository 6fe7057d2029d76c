"""Units: their spellings, and conversion between those of one dimension."""

from instrument.errors import LabError

_DIMENSIONS: dict[str, dict[str, float]] = {
    "time": {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0},
    "length": {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "dm": 1e-1},
    "absorbance": {"uAU": 1e-6, "mAU": 1e-3, "AU": 1.0},
    "voltage": {"uV": 1e-6, "mV": 1e-3, "V": 1.0},
    "resistance": {"ohm": 1.0, "kohm": 1e3, "Mohm": 1e6},
    "volume": {"ul": 1e-6, "ml": 1e-3, "l": 1.0},
    "flow": {"ul/min": 1e-3, "ml/min": 1.0},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6},
    "angle": {"mdeg": 1e-3, "deg": 1.0, "rad": 57.29577951308232},
}
_SIZE = {unit: (dimension, size) for dimension, units in _DIMENSIONS.items() for unit, size in units.items()}
_SPELLINGS = {unit.lower(): unit for unit in _SIZE} | {
    **dict.fromkeys(["sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["mins", "minute", "minutes"], "min"),
    **dict.fromkeys(["hr", "hour", "hours"], "h"),
    **dict.fromkeys(["abs", "absorbance"], "AU"),
    **dict.fromkeys(["°", "º", "degree", "degrees"], "deg"),
    **dict.fromkeys(["radian", "radians"], "rad"),
    **{"ω": "ohm", "kω": "kohm", "mω": "Mohm"},
    "msec": "ms",
    "%t": "%T",
}
# Only their letter case tells these from lengths.
_MOLAR = ("mM", "uM", "µM", "μM")


def folded(unit: str) -> str:
    """The unit in lower case, with u for either micro sign."""
    return unit.strip().replace("µ", "u").replace("μ", "u").lower()


def spelled(unit: str) -> str:
    """Our spelling of a unit given in any letter case; an unknown one comes back as it was."""
    if unit.strip() in _MOLAR:
        return unit.strip()
    return _SPELLINGS.get(folded(unit), unit.strip())


def dimension(unit: str) -> str | None:
    """What the unit measures ("time", "length", "absorbance", ...), if it is known."""
    known = _SIZE.get(spelled(unit))
    return known[0] if known else None


def factor(source: str, target: str) -> float:
    """What a number in `source` is multiplied by to be in `target`."""
    if folded(spelled(source)) == folded(spelled(target)):
        return 1.0
    if dimension(source) is None or dimension(source) != dimension(target):
        raise LabError(f"{source or 'A bare number'} cannot be converted to {target or 'a bare number'}.")
    return _SIZE[spelled(source)][1] / _SIZE[spelled(target)][1]
