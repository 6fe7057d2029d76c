"""Peaks of a trace, and their areas."""

from dataclasses import dataclass

import numpy as np

from instrument.data import Trace
from instrument.reduction import axes


@dataclass(frozen=True)
class Peak:
    """One peak, above the straight line from (`start`, `baseline_start`) to (`end`, `baseline_end`)."""

    time: float
    start: float
    end: float
    height: float
    area: float
    area_sd: float
    baseline_start: float
    baseline_end: float
    flags: tuple[str, ...] = ()


def integrate(trace: Trace) -> list[Peak]:
    """Every peak of the trace, in order of time."""
    good = np.isfinite(trace.usable)
    x, y = trace.x[good], trace.usable[good]
    if x.size < 5:
        return []
    above, noise = y - np.median(y), _noise(trace)
    limits = np.unique(np.concatenate([[0], np.flatnonzero(above <= noise), [x.size - 1]]))
    tall = np.maximum.reduceat(above, limits[:-1]) > 10 * noise
    return [integrate_between(trace, x[a], x[b]) for a, b in zip(limits[:-1][tall], limits[1:][tall], strict=True)]


def integrate_between(trace: Trace, start: float, end: float) -> Peak:
    """One peak, above the straight line between the signal at `start` and at `end`."""
    x, y = trace.x, trace.usable
    start, end = axes.window(x, start, end, trace.x_unit)
    weights = axes.weights_above_chord(x, start, end).times(axes.area_scale(trace.x_unit))
    left, right = (float(level) for level in np.interp([start, end], x, y))
    x, y = x[weights.points], y[weights.points]
    above = y - np.interp(x, [start, end], [left, right])
    area, sd = float(weights.values @ y), _noise(trace) * float(np.linalg.norm(weights.values))
    flags = ("incomplete",) if np.isnan(area) else ()
    return Peak(float(x[above.argmax()]), start, end, float(above.max()), area, sd, left, right, flags)


def _noise(trace: Trace) -> float:
    y = trace.usable[np.isfinite(trace.usable)]
    return float(1.4826 * np.median(np.abs(np.diff(y, 2))) / np.sqrt(6)) if y.size > 2 else np.nan
