"""The self-test, which judges the instrument by its readings alone."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from instrument.data import Array
from instrument.hardware.uvvis_rig import WAVELENGTHS
from instrument.lab.reply import Reply
from instrument.reduction.light.double_beam import Beams

_BALMER_LINE = 486.0


class Check(NamedTuple):
    name: str
    value: float
    unit: str
    limit: str
    ok: bool
    mend: str


def at_most(name: str, value: float, unit: str, most: float, mend: str) -> Check:
    return Check(name, float(value), unit, f"up to {most:g}", bool(abs(value) <= most), mend)


def _lamp(name: str, level: Array, start: float, end: float, least: float) -> Check:
    value = float(np.median(level[(start <= WAVELENGTHS) & (end >= WAVELENGTHS)]))
    return Check(
        f"{name} lamp", value, "%", f"{least:g} or more", value >= least, "It is dim or out: see lamp and light."
    )


def checks(beams: Beams, gains: Array, top: float) -> list[Check]:
    """Levels are percentages of the converter's range at a gain of 1. Only the reference beam is judged."""
    percent = 100 / (gains * top)
    full = np.isnan(beams.signal[0])
    level = np.where(full, 100.0, beams.signal[0] * percent)
    around = np.median(sliding_window_view(np.pad(level, 3, mode="edge"), 7), axis=1)
    dead = WAVELENGTHS[(around > 0.05) & (level < 0.2 * around)]
    near = np.abs(WAVELENGTHS - _BALMER_LINE) <= 12
    slope = np.polyval(np.polyfit(WAVELENGTHS[near], level[near], 1), WAVELENGTHS[near])
    line = WAVELENGTHS[near][np.argmax(level[near] - slope)]
    deuterium = _lamp("deuterium", level, 230, 300, 15)
    # Without the lamp, or with its diodes full, there is no line to find.
    seen = deuterium.ok and not full[near].any()
    axis = [at_most("486 nm line", _BALMER_LINE - line, "nm off", 2, "See misalignment.")] * seen
    return [
        deuterium,
        _lamp("tungsten", level, 550, 650, 10),
        at_most("flicker", 100 * np.sqrt(max(beams.flicker, 0)), "%", 0.05, "Let the lamps warm up, or see flicker."),
        at_most("dark", np.median(beams.dark.mean * percent), "%", 2, "See leakage."),
        at_most("dark noise", np.median(np.sqrt(beams.dark.variance) * percent), "%", 0.01, "See readnoise and bits."),
        at_most("dead diodes", dead.size, "", 0, f"No signal at {', '.join(f'{nm:g}' for nm in dead[:5])} nm."),
        at_most("full diodes", full.sum(), "", 0, "Lower light, or shorten frame."),
        *axis,
    ]


def reported(checks: list[Check]) -> Reply:
    rows = [
        {"name": check.name, "value": check.value, "unit": check.unit, "limit": check.limit, "passed": check.ok}
        | {"result": "ok" if check.ok else "FAILED"}
        for check in checks
    ]
    failed = ", ".join(check.name for check in checks if not check.ok)
    columns = {"name": "check", "value": "reads", "unit": "", "limit": "limit", "result": ""}
    return Reply(f"The self-test failed: {failed}." if failed else "The self-test passed.", rows, columns)
