"""A standard: the spectrum or trace of a known amount of one substance."""

import re
from dataclasses import dataclass

from instrument.data import units
from instrument.data.datasets import Curve
from instrument.errors import LabError

_PREFIXES = {"k": 1e3, "": 1.0, "d": 1e-1, "100m": 1e-1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIX = f"({'|'.join(_PREFIXES)})"
_AMOUNT = re.compile(rf"{_PREFIX}(g|mol)(?:/{_PREFIX}(l))?")
_IN_FULL = {"ppm": "mg/l", "ppb": "ug/l", "%": "g/100ml"} | {f"{one}m": f"{one}mol/l" for one in ("", *"munp")}


@dataclass(frozen=True, eq=False)
class Standard:
    name: str
    amount: float
    unit: str
    curve: Curve


def _measure(unit: str) -> tuple[str, float]:
    """What an amount's unit measures, and its size. One that is not known is a measure of its own."""
    folded = units.folded(unit)
    found = _AMOUNT.fullmatch(_IN_FULL.get(folded, folded))
    if not found:
        return f"?{folded}", 1.0
    return f"{found[2]}/{found[4] or ''}", _PREFIXES[found[1]] / _PREFIXES[found[3] or ""]


def amount_factor(source: str, target: str) -> float:
    """What an amount in `source` is multiplied by to be in `target`. A ppm is a mg/l."""
    (theirs, their_size), (ours, our_size) = _measure(source), _measure(target)
    if theirs != ours:
        raise LabError(f"{source} cannot be converted to {target}.", about=source)
    return float(f"{their_size / our_size:.12g}")
