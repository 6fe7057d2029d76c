"""How many components a window holds: one is added for as long as it explains what noise and the detector cannot."""

import itertools

import numpy as np

from instrument.data import Array
from instrument.reduction.resolving import shapes
from instrument.reduction.resolving.projection import Fit, fitted
from instrument.reduction.resolving.shapes import APEX, Belief
from instrument.reduction.resolving.windows import Window

SEARCH = Belief(roughness=0.0, difference=0.0)
_LOOSE = Belief(roughness=0.1, difference=1.0)
_MOST_COMPONENTS = 8
_BENDING = 0.15  # the share of its absorbance that a detector may lose at 1 AU
_IMPERFECTION = 1e-3  # of a peak's signal, by which its spectrum may change as it passes at any absorbance
_OVER_BACKGROUND = 12.0  # how many times more a component must explain than a peak put anywhere in the window


def counted(window: Window) -> tuple[Fit | None, float]:
    """The fit with the right number of components, and the size of what it leaves unexplained (0 if nothing)."""
    seeds = np.array([(seed.time - window.x[0], seed.fwhm) for seed in window.cluster.seeds]) / window.width
    fit = _from_gaussians(window, seeds[:, 0], seeds[:, 1])
    while (worst := _least_credible(window, fit)) is not None:
        if len(fit.parameters) == 1:
            return (fit if _size(fit)[0] ** 2 > _chance(window) else None), 0.0
        seeds = np.delete(seeds, worst, axis=0)
        fit = _from_gaussians(window, seeds[:, 0], seeds[:, 1])
    while True:
        places, gains = _gains(fit)
        needed = max(_chance(window), _artefact(window, fit.profiles, fit.amounts) ** 2)
        if gains.max() < needed:
            return fit, 0.0
        room = len(fit.parameters) < min(_MOST_COMPONENTS, window.x.size // 5)
        more = _one_more(window, fit, float(places[gains.argmax()]), needed) if room else None
        if more is None:
            stands_out = gains.max() > _OVER_BACKGROUND * np.median(gains)
            return fit, float(np.sqrt(gains.max())) * stands_out
        fit = more


def _from_gaussians(window: Window, apexes: Array, fwhms: Array) -> Fit:
    return fitted(Fit(window.problem, shapes.gaussians(apexes, fwhms)), SEARCH)[0]


def _one_more(window: Window, fit: Fit, place: float, needed: float) -> Fit | None:
    apexes, fwhms = fit.parameters[:, APEX], fit.fwhms
    nearest = int(np.argmin(np.abs(apexes - place) / fwhms))
    halved, narrower = apexes.copy(), fwhms.copy()
    aside = 0.25 * fwhms[nearest] * (1 if place > apexes[nearest] else -1)
    halved[nearest], narrower[nearest] = apexes[nearest] - aside, 0.8 * fwhms[nearest]
    starts = [np.append(apexes, place), np.append(halved, apexes[nearest] + aside)]
    # A neighbour of another shape leaves a residual too, and must not be mistaken for one more component.
    rival = fitted(fit, _LOOSE, steps=10)[0] if len(apexes) > 1 else fit
    if _gains(rival)[1].max() < needed:
        return None
    best = None
    for start in starts:
        trial = _from_gaussians(window, start, np.append(narrower, narrower[nearest]))
        if len(apexes) > 1 and _gains(trial)[1].max() > needed:
            trial = fitted(trial, _LOOSE, steps=10)[0]
        gains = _gains(trial)[1]
        explained = rival.squares.sum() - trial.squares.sum()
        worthwhile = explained > max(needed, _OVER_BACKGROUND * np.quantile(gains, 0.3))
        if worthwhile and _least_credible(window, trial) is None:
            best = trial if best is None or trial.squares.sum() < best.squares.sum() else best
            if gains.max() < needed:
                break
    return best


def _gains(fit: Fit) -> tuple[Array, Array]:
    """Places, and the fall in the sum of squares if a peak like the largest were added at each."""
    time, largest = fit.problem.time, int(_size(fit).argmax())
    places = np.linspace(time[0], time[-1], int(np.clip(4 * time[-1] / fit.fwhms[largest], 8, 150)) + 2)[1:-1]
    offsets = np.linspace(-1, 1, 201) * 5 * fit.fwhms[largest]
    shape = shapes.heights(fit.parameters[[largest]], fit.parameters[largest, APEX] + offsets)[0]
    tried = fit.problem.above_baseline(np.interp(time[:, None] - places, offsets, shape))
    tried -= fit.profiles @ (fit.solver @ tried)
    return places, ((tried.T @ fit.residual) ** 2).sum(axis=1) / ((tried**2).sum(axis=0) + 1e-6)


def _size(fit: Fit) -> Array:
    """Each component's signal, in sds of the noise."""
    return np.asarray(np.linalg.norm(fit.profiles, axis=0) * np.linalg.norm(fit.amounts, axis=1))


def _chance(window: Window) -> float:
    """The most that one more component can take from the sum of squares of white noise."""
    return float(window.noise.size + 6 * np.sqrt(2 * window.noise.size) + 25)


def _artefact(window: Window, profiles: Array, amounts: Array) -> float:
    """The size of the false component that the detector may add to these."""
    signal = profiles @ amounts @ window.directions.T
    absorbance = (signal - signal.min(axis=0)) * window.noise
    bent = window.problem.above_baseline(_BENDING * window.per_au * absorbance**2 / window.noise)
    along_time, along_spectra = np.linalg.qr(profiles).Q, np.linalg.qr(window.directions @ amounts.T).Q
    bent -= along_time @ (along_time.T @ bent)
    bent -= bent @ along_spectra @ along_spectra.T
    return float(np.hypot(np.linalg.norm(bent), _IMPERFECTION * np.linalg.norm(signal)))


def _least_credible(window: Window, fit: Fit) -> int | None:
    """The smallest component that is no peak: outside the window, negative, too wide, or the twin of a neighbour."""
    size, apexes, fwhms, time = _size(fit), fit.parameters[:, APEX], fit.fwhms, fit.problem.time
    spectra = fit.amounts @ window.directions.T
    negative = (np.minimum(spectra, 0) ** 2).sum(axis=1) > 0.3 * (spectra**2).sum(axis=1)
    bad = negative | (apexes < time[0]) | (apexes > time[-1]) | (size**2 < _chance(window))
    bad |= (fwhms > 0.6 * time[-1]) | (fwhms > 5 * fwhms[size.argmax()])
    for pair in map(list, itertools.combinations(np.argsort(size), 2)):
        if np.ptp(apexes[pair]) < 0.9 * fwhms[pair].mean():
            profiles, amounts = fit.profiles[:, pair], fit.amounts[pair]
            left, strengths, right = np.linalg.svd(profiles @ amounts, full_matrices=False)
            needed = max(np.sqrt(_chance(window)), _artefact(window, left[:, :1] * strengths[0], right[:1]))
            bad[pair[0]] |= strengths[1:2].sum() < needed
    return int(np.argmin(np.where(bad, size, np.inf))) if bad.any() else None
