"""Numbers written for people: no more digits than they deserve."""

import math
from collections.abc import Mapping
from typing import Any

# Figures that have no sd, and that custom gives to so many decimals.
_DECIMALS = {"plates": 0, "signal_to_noise": 1, "area_rsd": 2, "time_rsd": 3}
_DECIMALS |= dict.fromkeys(("tailing", "resolution", "retention_factor", "misfit_ratio"), 2)


def plain(value: float | None, digits: int = 5) -> str:
    if value is None or math.isnan(value):
        return "-"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def with_sd(value: float | None, sd: float | None) -> str:
    """The value to the second digit of its sd."""
    if value is None or sd is None or not (math.isfinite(value) and math.isfinite(sd) and sd > 0):
        return plain(value)
    if sd < abs(value) * 1e-12:
        return plain(value, 12)
    power = math.floor(math.log10(max(abs(value), sd)))
    places = 1 - math.floor(math.log10(sd))
    if not -4 <= power <= 8:
        if abs(power) > 300:
            return plain(value)
        digits = max(places + power, 0)
        return f"({value / 10.0**power:.{digits}f} ± {sd / 10.0**power:.{digits}f})e{power}"
    return f"{round(value, places) + 0:.{max(places, 0)}f} ± {round(sd, places):.{max(places, 0)}f}"


def _sd_key(key: str, row: Mapping[str, Any]) -> str:
    """A row's `area_sd` goes with its `area`, and a bare `sd` with its one result."""
    return "sd" if key in ("y", "value", "concentration") and "sd" in row else f"{key}_sd"


def cell_text(key: str, row: Mapping[str, Any]) -> str:
    """One value of a reply's row, with its sd if the row has one."""
    value = row.get(key)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) or value is None:
        if key.endswith("percent") and value is not None:
            return f"{value:.2f}"
        if key in _DECIMALS and value is not None and math.isfinite(value):
            return f"{value:.{_DECIMALS[key]}f}"
        return with_sd(value, row.get(_sd_key(key, row)))
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)
