"""Peaks of a trace, and their areas. docs/methods.md gives the rules."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from instrument.data import Array, Trace
from instrument.errors import LabError
from instrument.reduction import axes, baselines
from instrument.reduction.baselines import Baseline
from instrument.reduction.detection import Apex, find_apexes, find_on_slopes, significance
from instrument.reduction.limits import DWARFED, Group, Outline, find_groups
from instrument.reduction.riders import sort_out
from instrument.reduction.samples import Samples
from instrument.reduction.screening import cut_off, is_baseline, is_clipped, without_drift


@dataclass(frozen=True)
class Peak:
    """One peak, above the straight line from (`start`, `baseline_start`) to (`end`, `baseline_end`).

    `area` is in the signal's unit × seconds if x is a time, else × the unit of x. The `flags` are:

    - "incomplete": points are missing and were bridged, or the trace ends on the peak. `area_sd` is NaN.
    - "flat-topped": the top is saturated, so `height` and `area` are lower bounds. `area_sd` is NaN.
    - "fused": a drop line parts it from a neighbour. `area_sd` does not cover what crosses that line.
    - "skimmed": it rides on a larger peak, which keeps the area beneath it and whose limits enclose it.
    """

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
    """Every upward peak that stands clear of the trace's noise, in order of time. There may be none."""
    samples = Samples(trace)
    if samples.size < 6 or np.isnan(samples.sd).any():
        return []
    apexes = without_drift(samples, find_apexes(samples))
    outline, groups = _grouped(samples, apexes)
    kept = [apex for group in groups for apex in group.apexes]
    hidden = find_on_slopes(samples, [(group.first, group.last) for group in groups])
    if hidden or len(kept) < len(apexes):
        outline, groups = _grouped(samples, sorted(kept + hidden, key=lambda apex: apex.index))
    if outline is None:
        return []
    edges = [0, *(edge for group in groups for edge in (group.first, group.last)), samples.size - 1]
    peaks = [
        peak for i, group in enumerate(groups) for peak in _divided(outline, group, (edges[2 * i], edges[2 * i + 3]))
    ]
    return [_in_area_units(peak, trace) for peak in sorted(peaks, key=lambda peak: peak.time)]


def integrate_between(trace: Trace, start: float, end: float) -> Peak:
    """One peak, above the straight line between the signal at `start` and at `end`, given in either order.

    A dip has a negative height and area. Raises LabError if a limit is outside the trace, the limits are the same,
    or the signal at a limit is missing or saturated.
    """
    start, end = axes.window(trace.x, start, end, trace.x_unit)
    usable = trace.usable
    for limit in (start, end):
        if np.isnan(usable[axes.weights_at(trace.x, limit).points]).any():
            raise LabError(
                f"The signal at {axes.amount(limit, trace.x_unit)} is missing or saturated, "
                "so no baseline can be drawn from there. Move that limit."
            )
    samples = Samples(trace)
    return _in_area_units(_measured(samples, baselines.chord(samples, start, end), start, end), trace)


def _in_area_units(peak: Peak, trace: Trace) -> Peak:
    scale = axes.area_scale(trace.x_unit)
    return replace(peak, area=peak.area * scale, area_sd=peak.area_sd * scale)


def _grouped(samples: Samples, apexes: list[Apex]) -> tuple[Outline | None, list[Group]]:
    if not apexes:
        return None, []
    outline = Outline(samples, apexes)
    return outline, [group for group in find_groups(outline, apexes) if not is_baseline(outline, group)]


def _divided(outline: Outline, group: Group, room: tuple[int, int]) -> list[Peak]:
    """The peaks of a group: those that reach the baseline, parted by drop lines, and those skimmed off them."""
    samples, first, last = outline.samples, group.first, group.last
    line = baselines.fitted(samples, group, room)
    mains, riders = sort_out(outline, group)
    cut_height = max((apex.height for apex in cut_off(outline, group)), default=0.0)
    cuts = [first, *(outline.valley(a, b, first, last) for a, b in pairwise(mains)), last]
    peaks = []
    for apex, (a, b) in zip(mains, pairwise(cuts), strict=True):
        drop = max(float(outline.above(first, last, cut) - 3 * outline.sd[cut]) for cut in (a, b))
        doubts = {"incomplete": cut_height * DWARFED > apex.height, "fused": drop > 0.005 * apex.height}
        peak = _measured(samples, line, samples.x[a], samples.x[b], tuple(flag for flag in doubts if doubts[flag]))
        for rider, before, after in (rider for rider in riders if a < rider[0].index < b):
            small = _skimmed(outline, rider, max(a, before), min(b, after))
            if _stands_out(samples, small, rider):
                peaks.append(small)
                peak = replace(peak, area=peak.area - small.area, area_sd=float(np.hypot(peak.area_sd, small.area_sd)))
        if _stands_out(samples, peak, apex):
            peaks.append(peak)
    return peaks


def _skimmed(outline: Outline, rider: Apex, before: int, after: int) -> Peak:
    """A rider above the tangent that touches the signal on both sides of it, between two points."""
    samples = outline.samples
    first, last = outline.tangent(before, after, rider.index, rider.index, patience=0)
    skim = baselines.fitted(samples, Group(first, last, (rider,)), (before, after))
    return _measured(samples, skim, samples.x[first], samples.x[last], ("skimmed",))


def _stands_out(samples: Samples, peak: Peak, apex: Apex) -> bool:
    _, _, sd = samples.around(apex.index, int(min(apex.left, apex.right)))
    return bool(peak.area > 0 and peak.height > significance(samples.size) * sd)


def _measured(samples: Samples, line: Baseline, start: float, end: float, flags: tuple[str, ...] = ()) -> Peak:
    start, end = float(start), float(end)
    area, sd = line.area(samples, start, end)
    points = axes.weights_over(samples.x, start, end).points
    x, y = samples.x[points], samples.y[points]
    sign = -1 if area < 0 else 1
    above = sign * (y - line.at(x))
    if _spans(samples.missing, x[0], x[-1]) and "incomplete" not in flags:
        flags = ("incomplete", *flags)
    if _spans(samples.saturated, x[0], x[-1]) or is_clipped(y, above):
        flags = ("flat-topped", *flags)
    if {"incomplete", "flat-topped"} & set(flags):
        sd = np.nan
    time, height = _top(x, sign * y, above, float(samples.sd[points.start + int(above.argmax())]))
    levels = float(line.at(start)), float(line.at(end))
    return Peak(min(max(time, start), end), start, end, sign * height, area, sd, *levels, flags)


def _spans(places: Array, start: float, end: float) -> bool:
    return bool(np.searchsorted(places, start, "left") < np.searchsorted(places, end, "right"))


def _top(x: Array, y: Array, above: Array, sd: float) -> tuple[float, float]:
    """The time and height of a peak, from a parabola through its top. `above` is the signal `y` less the baseline."""
    i = int(above.argmax())
    level = np.flatnonzero(y == y[i])
    if level.size > 2 and level[-1] - level[0] < level.size:
        return float(x[level[0]] + x[level[-1]]) / 2, float(above[i])
    if not 0 < i < x.size - 1:
        return float(x[i]), float(above[i])
    # Just deep enough for the noise to average out: lower down, a tail would pull the top aside.
    depth = min(np.nan_to_num(12 * sd), above[i] / 2)
    near, low = above >= above[i] - depth, np.flatnonzero(above < above[i] - 1.7 * depth)
    before, after = low[low < i].max(initial=-1) + 1, low[low > i].min(initial=x.size)
    inside = before + np.flatnonzero(near[before:after])
    fitted = slice(inside.min(initial=i - 1), inside.max(initial=i + 1) + 1)
    span = x[fitted][-1] - x[fitted][0]
    u = (x[fitted] - x[i]) / span
    c2, c1, c0 = np.linalg.lstsq(np.vander(u, 3), above[fitted])[0]
    if c2 < 0 and u[0] <= (vertex := -c1 / (2 * c2)) <= u[-1]:
        return float(x[i] + vertex * span), float(c0 + c1 * vertex / 2)
    return float(x[i]), float(above[i])
