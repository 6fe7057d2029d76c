"""The amounts of calibrated substances in a chromatogram. docs/quantify.md gives the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from instrument.data import Array, Run, Trace
from instrument.errors import LabError
from instrument.reduction import channels, responses
from instrument.reduction.alignment import Window
from instrument.reduction.assignment import near, peaks_near, width_of
from instrument.reduction.calibration import POWERS, levels_lacking
from instrument.reduction.peak_calibration import PeakCurve, peak_curve, usual_model
from instrument.reduction.peak_standards import IMPURE, in_minutes, retimed
from instrument.reduction.peaks import Peak, integrate, integrate_between
from instrument.reduction.responses import Analyte, Response

_DETECTION, _QUANTITATION = 3.3, 10.0
_WRONG = 0.35  # a spectrum with so large a foreign share is another substance's


@dataclass(frozen=True)
class Method:
    """`window` is in minutes either side. The `internal` standard is at `internal_amount` in the sample."""

    model: int | None = None
    weight: int | None = None
    window: float | None = None
    wavelengths: Window | None = None
    dilution: float = 1.0
    internal: str | None = None
    internal_amount: float | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """What is not known is NaN. `obstacle` says why an analyte could not be looked for."""

    analyte: Analyte
    response: Response | None = None
    peak: Peak | None = None
    match: float = np.nan
    flags: tuple[str, ...] = ()
    obstacle: str = ""
    curve: PeakCurve | None = field(default=None, repr=False)
    concentration: float = np.nan
    sd: float = np.nan
    lod: float = np.nan
    loq: float = np.nan

    def flagged(self, *flags: str) -> "Result":
        return replace(self, flags=tuple(dict.fromkeys((*self.flags, *flags))))


def quantify(
    sample: Run | Trace, analytes: Sequence[Analyte], method: Method, given: Sequence[Peak] = ()
) -> list[Result]:
    """A result for each analyte. Peaks that are `given` stand in for those that would be found there on a trace.

    Raises LabError if no analyte can be looked for, if the levels do not fix a curve, or the internal standard fails.
    """
    sample, given = in_minutes(sample), [retimed(peak, sample.x_unit, "min") for peak in given]
    noise = channels.scan_noise(sample) if isinstance(sample, Run) else np.empty(0)
    results = [_prepared(sample, analyte, analytes, noise, method) for analyte in analytes]
    if all(result.obstacle for result in results):
        raise LabError(results[0].obstacle)
    shared = integrate(sample) if isinstance(sample, Trace) else None
    peaks: list[list[Peak]] = [[] for _ in results]
    for its, result in zip(peaks, results, strict=True):
        if result.response:
            trace, time, reach = result.response.trace, result.analyte.usual.time, result.analyte.reach(method.window)
            its += peaks_near(trace, time, 2 * reach, integrate(trace) if shared is None else shared, given)
    found = _assigned(sample, results, peaks, method.window, 1.0)
    internal = next((one for one in found if one.analyte.name == method.internal), None)
    if internal:
        if not internal.peak or "wrong spectrum" in internal.flags or not np.isfinite(internal.peak.area_sd):
            why = internal.obstacle or f"It is {' and '.join(internal.flags)}."
            raise LabError(f"The internal standard {method.internal} cannot be measured in this sample. {why}")
        # The others have drifted as it has.
        found = _assigned(sample, results, peaks, method.window, internal.peak.time / internal.analyte.usual.time)
    return [one if one.obstacle else _calibrated(one, internal, method) for one in found]


def _prepared(sample: Run | Trace, analyte: Analyte, every: Sequence[Analyte], noise: Array, method: Method) -> Result:
    try:
        if not sample.x[0] <= (time := analyte.usual.time) <= sample.x[-1]:
            raise LabError(f"{analyte.name} elutes at {time:.3f} min, which this {sample.kind} does not cover.")
        if isinstance(sample, Trace):
            return Result(analyte, responses.on_trace(sample, analyte))
        others = [one for one in every if one is not analyte]
        return Result(analyte, responses.on_run(sample, analyte, others, noise, method.window, method.wavelengths))
    except LabError as error:
        return Result(analyte, flags=("not measured",), obstacle=str(error))


def _assigned(
    sample: Run | Trace, results: list[Result], peaks: list[list[Peak]], window: float | None, drift: float
) -> list[Result]:
    """Each analyte with its peak. One that two could claim goes to the better match, and then to the nearer."""
    claims = []
    for index, (result, its) in enumerate(zip(results, peaks, strict=True)):
        usual = result.analyte.usual
        likely = near(its, usual.time * drift, result.analyte.reach(window), usual.width)
        for rank, peak in enumerate(likely):
            claim = _judged(sample, result, peak, likely, usual.time * drift)
            if claim.peak:
                order = "wrong spectrum" in claim.flags, rank, abs(peak.time - usual.time * drift)
                claims.append((order, index, claim))
    settled: dict[int, Result] = {}
    beaten: dict[int, int] = {}
    for _, index, claim in sorted(claims, key=lambda one: one[0]):
        if index not in settled:
            rival = next((at for at, other in settled.items() if _same_peak(claim, other)), None)
            if rival is None:
                settled[index] = claim
            else:
                beaten.setdefault(index, rival)
    for index, rival in beaten.items():
        ours, theirs = results[index].analyte.usual, results[rival].analyte.usual
        if index not in settled and abs(ours.time - theirs.time) < ours.width + theirs.width:
            settled[rival] = settled[rival].flagged("ambiguous")
    return [
        settled.get(index) or (result if result.obstacle else _absent(result, peaks[index], drift))
        for index, result in enumerate(results)
    ]


def _same_peak(one: Result, other: Result) -> bool:
    assert one.peak and other.peak and one.response
    close = abs(one.peak.time - other.peak.time) < width_of(one.peak, "min") / 4
    return close and other.analyte.name not in one.response.parted


def _judged(sample: Run | Trace, result: Result, peak: Peak, likely: Sequence[Peak], time: float) -> Result:
    assert result.response
    channel, result = result.response.channel, replace(result, peak=peak).flagged(*peak.flags)
    width, off = width_of(peak, "min"), abs(peak.time - time)
    start, end = max(peak.start, peak.time - 2 * width), min(peak.end, peak.time + 3 * width)
    likeness = channel.likeness(sample, start, end) if channel and isinstance(sample, Run) else None
    if likeness is None:
        rivals = [one for one in likely if one is not peak and abs(one.time - time) < 2 * off]
        doubts = {"shifted": off > max(result.analyte.usual.width, 0.01 * time)}
        doubts["ambiguous"] = any(one.area > 0.1 * peak.area for one in rivals)
        return result.flagged(*(flag for flag in doubts if doubts[flag]))
    peak = replace(peak, area_sd=float(np.hypot(peak.area_sd, likeness.area_sd)))
    result = replace(result, peak=peak, match=likeness.match)
    if likeness.own_foreign > _WRONG:
        # Beside a large neighbour, the slight misfit of that one is enough to leave a peak that is not there.
        return result.flagged("wrong spectrum") if likeness.foreign > IMPURE else replace(result, peak=None, flags=())
    return result.flagged("impure") if likeness.foreign > IMPURE else result


def _absent(result: Result, peaks: Sequence[Peak], drift: float) -> Result:
    time, width = result.analyte.usual.time * drift, result.analyte.usual.width
    covered = any(one.start < time < one.end and abs(one.time - time) < width + width_of(one, "min") for one in peaks)
    return result.flagged("not found", *["obscured"] * covered)


def _blank_sd(result: Result) -> float:
    """The noise of an area as wide as the analyte's: in the sample if it is absent, else in the weakest standard."""
    assert result.response
    trace, usual = result.response.trace, result.analyte.usual
    weakest = float(result.response.sds[result.analyte.amounts.argmin()])
    if result.peak:
        return float(np.fmin(weakest, result.peak.area_sd))
    try:
        start, end = max(usual.time - 2 * usual.width, trace.x[0]), min(usual.time + 2 * usual.width, trace.x[-1])
        return float(np.fmax(weakest, integrate_between(trace, start, end).area_sd))
    except LabError:
        return weakest


def _ratios(result: Result, internal: Result, amount: float | None) -> tuple[Array, Array, float, float]:
    """What each level's area and the sample's are multiplied by, to be as if injected alike; and the relative sds."""
    assert internal.response and internal.peak
    name, amounts = internal.analyte.name, internal.analyte.amounts
    injections = {
        peak.injection: at for at, peak in enumerate(internal.analyte.peaks) if peak.injection and amounts[at]
    }
    for level, peak in zip(result.analyte.levels, result.analyte.peaks, strict=True):
        if peak.injection not in injections:
            raise LabError(
                f"The standard {level.name} {level.amount:g} {level.unit} has no {name} from the same chromatogram. "
                f"`use` that, and add `standard {name} AMOUNT UNIT at T`."
            )
    if amount is None and np.ptp(amounts):
        raise LabError(f"The standards differ in {name}, so give the sample's amount: `internal {name} AMOUNT`.")
    paired = [injections[peak.injection] for peak in result.analyte.peaks]
    areas, sds = internal.response.areas[paired], internal.response.sds[paired]
    usual = float(np.mean(areas / amounts[paired]))
    factor = usual * (amounts[0] if amount is None else amount) / internal.peak.area
    return usual * amounts[paired] / areas, sds / areas, factor, internal.peak.area_sd / internal.peak.area


def _calibrated(result: Result, internal: Result | None, method: Method) -> Result:
    assert result.response
    analyte, areas, sds = result.analyte, result.response.areas, result.response.sds
    if internal and analyte is internal.analyte:
        return result.flagged("internal standard")
    factor, relative_sd = 1.0, 0.0
    if internal:
        factors, relative, factor, relative_sd = _ratios(result, internal, method.internal_amount)
        areas, sds = areas * factors, np.hypot(sds, areas * relative) * factors
        result = result.flagged(*["doubtful internal standard"] * bool(internal.flags))
    model = usual_model(analyte.amounts) if method.model is None else method.model
    if lacking := levels_lacking(model, analyte.amounts):
        needed = len(POWERS[model])
        raise LabError(f"Model {model} needs {needed} different amounts of {analyte.name}. Add {lacking} more.")
    try:
        curve = peak_curve(model, analyte.amounts, areas, sds, method.weight)
        if not (curve.fit.slope(areas) > 0).all():
            raise LabError("The areas fall as the amounts rise. Check these.")
    except LabError as error:
        raise LabError(f"{analyte.name} has no calibration curve. {error}") from None
    blank = curve.blank_sd(_blank_sd(result) * factor) * method.dilution
    result = replace(result, curve=curve, lod=_DETECTION * blank, loq=_QUANTITATION * blank)
    if result.peak is None:
        return result.flagged("not found")
    if "wrong spectrum" in result.flags:
        return result
    area = result.peak.area * factor
    found, sd = curve.amount(area, float(np.hypot(result.peak.area_sd * factor, area * relative_sd)))
    result = replace(result, concentration=found * method.dilution, sd=sd * method.dilution)
    doubts = {
        "below LOD": result.concentration < result.lod,
        "below LOQ": result.lod <= result.concentration < result.loq,
        "extrapolated": curve.fit.extrapolates(found, sd),
    }
    return result.flagged(*(flag for flag in doubts if doubts[flag]))
