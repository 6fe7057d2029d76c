"""The verb that gives concentrations: from a calibration curve, or of several components at once."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from instrument.commands.arguments import Keyword, Number
from instrument.commands.phrases import Maybe
from instrument.commands.registry import verb
from instrument.commands.verbs.standards import NUMBERS, show_beside
from instrument.data import Array, Dataset, Run, Trace
from instrument.errors import LabError
from instrument.figures import plain, with_sd
from instrument.lab.fitted import show_calibration
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply, counted
from instrument.lab.standards import Choice, Numbered, by_name
from instrument.lab.view import CHROMATOGRAM
from instrument.reduction import axes
from instrument.reduction.amounts import calibration_points
from instrument.reduction.amounts.alignment import Window, check_linear, scan_of
from instrument.reduction.amounts.calibration import POWERS, Calibration, calibrate, levels_lacking
from instrument.reduction.amounts.components import Mixture, unmix

TOPIC = "amounts"

CONCENTRATION_ARGUMENTS = (
    Number("model", "0 to 3 for a calibration curve, 4 for a mixture", shown="0..4", low=0, high=4, whole=True),
    *NUMBERS,
    Maybe(
        Keyword("at", "lambda"),
        Number("nm", "where to read, or where the range begins", shown="NM", unit="nm"),
        Maybe(Keyword("to"), Number("end", "where it ends", shown="NM2", unit="nm")),
    ),
)
_MIXTURE = 4
# A fit is poor if it leaves this many times the noise, and this share of the sample.
_POOR_MISFIT, _SLIGHT_ERROR = 2.0, 1e-3
# Without variances, it must leave this share.
_POOR_ERROR = 0.02
_NOISE_MARGIN = 3.0
_LOW_INDEPENDENCE = 0.01


class _Curve(NamedTuple):
    name: str
    unit: str
    levels: Numbered
    read: calibration_points.Readings
    fit: Calibration


@verb("concentration", *CONCENTRATION_ARGUMENTS, example="concentration 4, 1 to 3 at 230 to 300")
def concentration(
    lab: Lab,
    model: int,
    first: int | None = None,
    last: int | None = None,
    nm: float | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Reply:
    """Give the concentrations in the current dataset, from all standards or from numbers I to J.

    0 is C = K1·A, 1 adds K0, 2 is C = K2·A² + K1·A, and 3 adds K0. A is read at NM, as the mean over a range, or else
    at the top of the strongest band. 4 fits the whole spectrum as a mixture. A run gives a trace for each substance.
    """
    name, sample = lab.data.current()
    chosen = lab.standards.suiting(sample, first, last)
    check_linear(sample)
    begin = start if start is not None else nm
    window = None if begin is None else (begin, begin if end is None else end)
    if model == _MIXTURE and window and window[0] == window[1]:
        raise LabError("Concentration 4 fits a range. Give `at NM to NM2`, or leave it out for the whole spectrum.")
    reply = _mixture(lab, name, chosen, window) if model == _MIXTURE else _from_curves(lab, name, model, chosen, window)
    if any(standard.curve is sample for standard in chosen.values()):
        lab.warn(f"{name} is itself one of the standards. `measure` or `use` the sample first.")
    lab.standards.last = Choice(sample, chosen, window)
    return reply


def calibration_status(lab: Lab, model: int) -> Reply:
    """The Ks and each standard's deviation, with the standards and the wavelengths of the last `concentration`."""
    sample, chosen, window = lab.standards.last_choice()
    if model == _MIXTURE:
        mixture = unmix(sample, list(chosen.values()), window if window and window[0] != window[1] else None)
        rows = [
            {"name": name, "independence": one} for name, one in zip(mixture.names, mixture.independence, strict=True)
        ]
        over = axes.extent(mixture.x[0], mixture.x[-1], scan_of(sample).x_unit)
        return Reply(f"Concentration 4 over {over}.", rows, {"name": "standard", "independence": "independence"})
    lines, rows = [], []
    for curve in _curves(lab, sample, model, chosen, window):
        lines.append(_equation(curve, sample))
        for (number, level), reading, found in zip(
            curve.levels.items(), curve.fit.readings, curve.fit(curve.fit.readings), strict=True
        ):
            deviation = 100 * (found / level.amount - 1) if level.amount else None
            row = {"number": number, "name": curve.name, "amount": level.amount, "unit": curve.unit, "reading": reading}
            rows.append(row | {"found": found, "deviation_percent": deviation} | _constants(curve.fit))
    columns = {"number": "", "name": "standard", "amount": "amount", "unit": "", "reading": "A", "found": "found"}
    return Reply("\n".join(lines), rows, {**columns, "deviation_percent": "deviation %"})


def _constants(fit: Calibration) -> dict[str, Any]:
    terms = zip(fit.powers, fit.k, fit.k_sd, strict=True)
    return {key: value for power, k, sd in terms for key, value in ((f"k{power}", k), (f"k{power}_sd", sd))}


def _equation(curve: _Curve, sample: Dataset) -> str:
    fit, where = curve.fit, calibration_points.place(curve.read.start, curve.read.end, scan_of(sample).x_unit)
    ks = ", ".join(f"K{power} = {with_sd(k, sd)}" for power, k, sd in zip(fit.powers, fit.k, fit.k_sd, strict=True))
    return f"{curve.name} {where}, from {counted(len(curve.levels), 'standard')}: {ks}."


def _curves(lab: Lab, sample: Dataset, model: int, chosen: Numbered, window: Window | None) -> list[_Curve]:
    """A curve for each substance that has enough levels."""
    curves, short = [], []
    for name, levels in by_name(chosen).items():
        standards = list(levels.values())
        amounts = np.array([standard.amount for standard in standards])
        if lacking := levels_lacking(model, amounts):
            short.append(f"{name} lacks {lacking}")
            continue
        read = calibration_points.read(sample, standards, window)
        curves.append(_Curve(name, standards[0].unit, levels, read, calibrate(model, amounts, *read.standards)))
    if short:
        needed = counted(len(POWERS[model]), "different amount") + " above 0" * (0 not in POWERS[model])
        text = f"Concentration {model} needs {needed} of a substance: {', '.join(short)}."
        if not curves:
            raise LabError(f"{text} `standard` with the same name again adds a level.")
        lab.warn(text)
    return curves


def _from_curves(lab: Lab, name: str, model: int, chosen: Numbered, window: Window | None) -> Reply:
    sample = lab.data[name]
    curves = _curves(lab, sample, model, chosen, window)
    for curve in curves:
        if np.isnan(curve.read.sample.y).all():
            where = calibration_points.place(curve.read.start, curve.read.end, scan_of(sample).x_unit)
            raise LabError(f"{name} is saturated or missing {where}. Dilute it, or read elsewhere with `at`.")
    if curves[1:]:
        lab.warn("Each result takes its substance to be the only absorber. For a mixture, use `concentration 4`.")
    rows, series = [], []
    for curve in curves:
        found, sd = curve.fit.predict(*curve.read.sample)
        scan, (lod, loq) = int(np.nanargmax(found)), curve.fit.limits()
        _doubt_curve(lab, curve, found[scan], sd[scan], lod, loq)
        row = {
            "name": curve.name,
            "concentration": found[scan],
            "sd": sd[scan],
            "unit": curve.unit,
            "lod": lod,
            "loq": loq,
        }
        row |= {"start": curve.read.start, "end": curve.read.end, "r_squared": curve.fit.r_squared}
        rows.append(row | _constants(curve.fit))
        series.append((found, sd))
    columns = {"name": "name", "concentration": "concentration", "unit": "", "lod": "LOD", "loq": "LOQ"}
    reply = Reply("\n".join(_equation(curve, sample) for curve in curves), rows, columns)
    if isinstance(sample, Run):
        return _against_time(lab, name, sample, reply, series)
    shown = curves[0]
    show_calibration(lab.data, shown.name, shown.fit, shown.unit, sample.y_unit, shown.read.sample.y)
    return reply


def _doubt_curve(lab: Lab, curve: _Curve, found: float, sd: float, lod: float, loq: float) -> None:
    fit, name, unit = curve.fit, curve.name, curve.unit
    if np.isnan(fit.scale):
        lab.warn(f"{name} has no sd: its standards have no variances, and leave no residual. Add a level.")
    elif fit.misfit > _POOR_MISFIT and fit.scale > 1:
        lab.warn(
            f"The standards of {name} miss the curve by {plain(fit.misfit, 2)} times their noise, and the sd is "
            "widened to match. Check their amounts, or try another model."
        )
    if lod > fit.amounts.max():
        lab.warn(f"Even the strongest standard of {name} is lost in the noise here. Read elsewhere with `at`.")
    elif found < loq and found > -lod:
        limit, which = (lod, "detection") if found < lod else (loq, "quantitation")
        lab.warn(f"{name} is below the limit of {which}, {plain(limit, 2)} {unit}.")
    if fit.extrapolates(found, sd):
        reach = axes.extent(*fit.reach, unit)
        lab.warn(f"{name} is extrapolated: {plain(found, 3)} {unit} is outside its standards, {reach}.")


def _mixture(lab: Lab, name: str, chosen: Numbered, window: Window | None) -> Reply:
    sample = lab.data[name]
    mixture = unmix(sample, list(chosen.values()), window)
    rows = []
    for index, substance in enumerate(mixture.names):
        scan = int(np.nanargmax(mixture.concentration[:, index]))
        found, sd = mixture.concentration[scan, index], mixture.sd[scan, index]
        row = {"name": substance, "concentration": found, "sd": sd, "unit": mixture.units[index]}
        row |= {"relative_sd": sd / abs(found) if found else None, "independence": mixture.independence[index]}
        rows.append(row | {"fit_error": mixture.fit_error[scan], "misfit": mixture.misfit[scan]})
    fullest = int(np.argmax(np.where(np.isnan(mixture.concentration[:, 0]), -1, np.nansum(mixture.y**2, axis=1))))
    _doubt_mixture(lab, mixture, fullest)
    error, misfit = mixture.fit_error[fullest], mixture.misfit[fullest]
    over = axes.extent(mixture.x[0], mixture.x[-1], scan_of(sample).x_unit)
    noise = "; sds from the residuals" if np.isnan(misfit) else f", {misfit:.1f} times the noise"
    columns = {"name": "name", "concentration": "concentration", "unit": "", "relative_sd": "relative sd"}
    columns["independence"] = "independence"
    reply = Reply(f"{name} over {over}: relative fit error {plain(100 * error, 2)} %{noise}.", rows, columns)
    if isinstance(sample, Run):
        series = [(found, mixture.sd[:, index]) for index, found in enumerate(mixture.concentration.T)]
        return _against_time(lab, name, sample, reply, series, mixture)
    show_beside(lab, name, mixture.x, mixture.y[0], mixture.model(0), f"the standards fitted to {name}")
    return reply


def _doubt_mixture(lab: Lab, mixture: Mixture, scan: int) -> None:
    error, misfit = mixture.fit_error[scan], mixture.misfit[scan]
    if np.isnan(misfit):
        # Without variances, the noise is the part of the residual that jumps from point to point.
        residual = mixture.y[scan] - mixture.model(scan)
        residual = residual[np.isfinite(residual)]
        smooth = residual.size < 10 or np.mean(residual**2) > _NOISE_MARGIN * np.mean(np.diff(residual, 2) ** 2) / 6
        poor = error > _POOR_ERROR and smooth
    else:
        poor = misfit > _POOR_MISFIT and error > _SLIGHT_ERROR
    if poor:
        lab.warn(
            f"The standards do not explain the sample: the fit error is {plain(100 * error, 2)} %. An absorber may be "
            "missing from them, or the baseline is off. Distrust the results, and look at the residual."
        )
    if np.isnan(mixture.sd[scan]).all():
        lab.warn("There are no sds: the data have no variances, and too few points to leave a residual.")
    if alike := [
        name for name, one in zip(mixture.names, mixture.independence, strict=True) if one < _LOW_INDEPENDENCE
    ]:
        lab.warn(f"The standards are nearly dependent ({', '.join(alike)}): a small fault in the data moves them far.")
    for name, found, sd in zip(mixture.names, mixture.concentration[scan], mixture.sd[scan], strict=True):
        if not poor and found < -4 * sd and found < -0.01 * np.abs(mixture.concentration[scan]).max():
            lab.warn(f"{name} comes out negative. Check the blank and the standards.")


def _against_time(
    lab: Lab, name: str, run: Run, reply: Reply, series: list[tuple[Array, Array]], mixture: Mixture | None = None
) -> Reply:
    """Keep and plot a trace for each substance. The rows hold its highest value."""
    rows = []
    for row, (found, sd) in zip(reply.rows, series, strict=True):
        known, origin = sd if np.isfinite(sd).any() else None, f"{run.origin or name}, concentration of {row['name']}"
        trace = Trace(run.x, found, sd=known, x_unit=run.x_unit, y_unit=row["unit"], origin=origin)
        if mixture and np.isfinite(sd[np.isfinite(found)]).all():
            trace = mixture.errors_over_scans(mixture.names.index(row["name"])).given_to(trace)
        made = lab.data.add(f"{name}.{row['name']}", trace, parent=name, use=False)
        rows.append({**row, "time": run.x[np.nanargmax(found)], "dataset": made})
    if lost := int(np.isnan(series[0][0]).sum()):
        lab.warn(f"{counted(lost, 'scan')} had too few usable points, and gave no result.")
    view = lab.data.view
    view.fill(CHROMATOGRAM, [row["dataset"] for row in rows])
    view.active, view.panes[CHROMATOGRAM].map = CHROMATOGRAM, False
    columns = {"dataset": "trace", "concentration": "highest", "unit": "", "time": f"at {run.x_unit}"}
    return replace(reply, rows=rows, columns=columns)
