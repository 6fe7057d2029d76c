"""A run's components, each with its profile, spectrum, area and sd."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from instrument.data import Array, Run, Spectrum, Trace
from instrument.data.standard import Standard
from instrument.errors import LabError
from instrument.reduction import axes, slicing
from instrument.reduction.resolving import areas, clusters, known, shapes
from instrument.reduction.resolving.areas import Estimate
from instrument.reduction.resolving.counting import counted
from instrument.reduction.resolving.windows import FEWEST_SCANS, Window, window_of

_UNCERTAIN = 0.05  # of an area: an sd above this is flagged
_MISFIT = 0.03  # of a component's signal: an unexplained peak above this is flagged
_BENT = 1.5  # AU, above which few detectors are linear


@dataclass(frozen=True, eq=False)
class Component:
    """`height`, `area` and `profile` are at the chosen wavelength, and `spectrum` is at the apex.

    `flags` is empty if the result can be trusted. `name` is that of the standard whose spectrum was used.
    """

    time: float
    height: float
    area: float
    area_sd: float
    flags: tuple[str, ...]
    name: str | None
    profile: Trace
    spectrum: Spectrum


@dataclass(frozen=True, eq=False)
class Resolution:
    """`model` is the components' sum on its baseline. It and `residual` are NaN where nothing was fitted.

    `skipped` holds the times of peaks with too few usable scans to fit.
    """

    components: tuple[Component, ...]
    trace: Trace
    baseline: Trace
    model: Trace
    residual: Trace
    skipped: tuple[float, ...]


def resolve(
    run: Run, nm: float, between: tuple[float, float] | None = None, standards: Sequence[Standard] = ()
) -> Resolution:
    """The components of every cluster of peaks in a run, or of the one `between` two times, in order of time.

    Areas are at `nm`, in the signal's unit times seconds. Raises LabError if `nm` or a time is outside the run, or
    there are too few scans.
    """
    if not isinstance(run, Run):
        raise LabError("Resolving needs a run: spectra against time.")
    trace = slicing.trace(run, nm)
    start, end = axes.window(run.x, *between, run.x_unit) if between else (-np.inf, np.inf)
    if (scans := np.unique(run.x[(run.x >= start) & (run.x <= end)]).size) < FEWEST_SCANS:
        mend = "Give a wider range, with baseline on both sides." if between else "Record more, or scan more often."
        raise LabError(f"Resolving needs {FEWEST_SCANS} scans, and there are {scans}. {mend}")
    seeds = clusters.seeds_in(run, trace)
    groups = [clusters.cluster_between(seeds, start, end)] if between else clusters.clusters_of(seeds)
    spectra = known.on_axis(standards, run.wavelengths)
    components: list[Component] = []
    skipped: list[float] = []
    baseline, total = np.full(run.x.size, np.nan), np.zeros(run.x.size)
    for cluster in groups:
        window = window_of(run, trace, cluster) if cluster.seeds else None
        if window is None:
            skipped += [seed.time for seed in cluster.seeds]
            continue
        fit, unexplained = counted(window)
        if fit is None:
            continue
        beyond = 0.0 if between else np.ptp(window.x) / 2
        limits = max(run.x[0], window.x[0] - beyond), min(run.x[-1], window.x[-1] + beyond)
        estimate = areas.estimated(window, fit, limits)
        components += _components(run, trace, window, estimate, spectra, unexplained)
        parts = areas.modelled(estimate.fit, window.signal)
        inside = (run.x >= window.x[0]) & (run.x <= window.x[-1])
        baseline[inside] = np.interp(run.x[inside], window.x, parts[-1])
        total[inside] += np.interp(run.x[inside], window.x, parts[:-1].sum(axis=0))
    return Resolution(
        tuple(sorted(components, key=lambda component: component.time)),
        trace,
        _like(trace, run.x, baseline, "baseline of the components"),
        _like(trace, run.x, baseline + total, "sum of the components"),
        _like(trace, run.x, trace.usable - baseline - total, "less its components"),
        tuple(skipped),
    )


def _like(trace: Trace, x: Array, y: Array, words: str) -> Trace:
    return replace(trace, x=x, y=y, sd=None, ceiling=None, noise={}, origin=f"{trace.origin}, {words}")


def _with_standards(
    window: Window, estimate: Estimate, spectra: Array, standards: dict[str, Array]
) -> tuple[list[str | None], Array, Array]:
    """The components' names, the mixing of their spectra that the standards ask for, and the sds of the areas."""
    weighted = {name: values[window.used] / window.noise for name, values in standards.items()}
    while (found := known.matched(spectra[:, window.used] / window.noise, weighted)).mismatch.any():
        turned = np.linalg.pinv(found.mixing).T
        heights, integrals = found.mixing @ estimate.heights, turned @ estimate.integrals
        opened = known.shares_open(found) ** 2
        variance = integrals**2 * (opened @ heights**2) + heights**2 * (integrals**2 @ opened) + estimate.noise_sd**2
        # A standard that would move areas further than the shapes allow is a relative of the component, at best.
        allowed = 4 * np.sqrt(variance + estimate.sd**2) + 0.02 * np.abs(estimate.areas)
        if not (np.abs(heights * integrals - estimate.areas) > allowed).any():
            if not all(found.names):
                return found.names, found.mixing, np.sqrt(np.maximum(variance, estimate.sd**2))
            # Where the shapes are the surer guide, the standards only give the names.
            if variance.sum() > (estimate.sd**2).sum() or len(spectra) == 1:
                return found.names, np.eye(len(spectra)), estimate.sd
            return found.names, found.mixing, np.sqrt(variance)
        del weighted[str(found.names[int(found.mismatch.argmax())])]
    return [None] * len(spectra), np.eye(len(spectra)), estimate.sd


def _components(
    run: Run, trace: Trace, window: Window, estimate: Estimate, standards: dict[str, Array], unexplained: float
) -> list[Component]:
    fit, scale = estimate.fit, axes.area_scale(run.x_unit)
    spectra = areas.spectra_of(window, fit)
    names, mixing, sds = _with_standards(window, estimate, spectra, standards)
    turned = np.linalg.pinv(mixing).T
    spectra, heights, integrals = mixing @ spectra, mixing @ estimate.heights, turned @ estimate.integrals
    x = run.x[(run.x >= window.x[0]) & (run.x <= window.x[-1])]
    profiles = turned @ shapes.heights(fit.parameters, (x - window.x[0]) / window.width)
    sizes = np.linalg.norm(fit.profiles, axis=0) * np.linalg.norm(fit.amounts, axis=1)
    top = np.fmax.reduce(window.signal)
    saturated = np.isnan(window.signal).any() or window.per_au * top > _BENT
    components = []
    for index, profile in enumerate(profiles):
        time = float(window.x[0] + window.width * fit.parameters[index, shapes.APEX])
        area, sd = heights[index] * integrals[index], sds[index]
        reasons = {
            "uncertain": not sd <= _UNCERTAIN * abs(area),
            "misfit": unexplained > _MISFIT * sizes[index],
            "negative": area < -3 * sd,
            "saturated": saturated,
            "cut": max(profile[0], profile[-1]) > 0.05,
            "crowded": window.cluster.crowded,
        }
        words = f"component at {time:.3f} {run.x_unit}"
        spectrum = Spectrum(
            run.wavelengths,
            spectra[index],
            y_unit=run.y_unit,
            origin=f"{run.origin}, spectrum of the {words}".lstrip(", "),
            details={**run.details, "time": time},
        )
        flags = tuple(word for word, holds in reasons.items() if holds)
        drawn = _like(trace, x, heights[index] * profile, words)
        height = float(heights[index])
        components.append(
            Component(time, height, float(area * scale), float(sd * scale), flags, names[index], drawn, spectrum)
        )
    return components
