"""The areas of a window's components, with all that the noise and the shapes leave open."""

from dataclasses import dataclass

import numpy as np

from instrument.data import Array
from instrument.reduction.axes import trapezoid_weights
from instrument.reduction.resolving import shapes
from instrument.reduction.resolving.projection import Fit, fitted, surprises, variance_of
from instrument.reduction.resolving.shapes import SIZE, Belief
from instrument.reduction.resolving.windows import Window

_ROUGHNESSES = (0.0, 0.1, 0.4)
_DIFFERENCES = (0.0, 0.25, 1.0)
_ODDS_OF_SHARING = 4.0  # -2 log of the odds, before the data, that neighbours differ in shape
_HIDDEN_DIFFERENCE = 0.25  # which the sd allows for even where the data show none


@dataclass(frozen=True, eq=False)
class Estimate:
    """Areas are in the signal's unit times the run's unit of time.

    `heights` is each component's at the chosen wavelength, and `integrals` the area of its profile at unit height.
    """

    fit: Fit
    heights: Array
    integrals: Array
    sd: Array
    noise_sd: Array  # what would be left if the shapes were known

    @property
    def areas(self) -> Array:
        return self.heights * self.integrals


def solver_for(fit: Fit, values: Array) -> Array:
    """The matrix (components, times) that gives the heights from the finite `values`, whatever the baseline."""
    good, count = np.isfinite(values), len(fit.parameters)
    if good.all():
        return fit.solver
    if good.sum() <= max(values.size // 2, count + fit.problem.baseline.shape[1]):
        return np.full(fit.solver.shape, np.nan)
    return np.asarray(np.linalg.pinv(np.hstack([fit.profiles, fit.problem.baseline]) * good[:, None])[:count])


def estimated(window: Window, start: Fit, limits: tuple[float, float]) -> Estimate:
    """Refit with the belief about shapes that the data favour. Tails count as far as `limits`, in the run's time."""
    differences = _DIFFERENCES if len(start.parameters) > 1 else _DIFFERENCES[:1]
    loose = fitted(start, Belief(_ROUGHNESSES[1], differences[-1]))[0]
    variances = loose.variances()
    beliefs = [Belief(roughness, difference) for roughness in _ROUGHNESSES for difference in differences]
    surprise = surprises(loose, beliefs, variances) + [_ODDS_OF_SHARING * bool(one.difference) for one in beliefs]
    belief = beliefs[int(surprise.argmin())]
    fit = fitted(loose, belief, variances)[0]
    variances = fit.variances()

    grid = np.linspace(*((np.array(limits) - window.x[0]) / window.width), 600)
    weights = trapezoid_weights(grid) * window.width
    profiles, slopes = shapes.heights_and_slopes(fit.parameters, grid)
    signal, solver = np.nan_to_num(window.signal), solver_for(fit, window.signal)
    integrals, heights = profiles @ weights, solver @ signal
    gradients = -integrals[:, None] * (solver @ fit.slopes) * np.repeat(heights, SIZE)
    for index, own in enumerate(weights @ slopes):
        gradients[index, index * SIZE : (index + 1) * SIZE] += heights[index] * own
    doubt = Belief(belief.roughness, max(belief.difference, _HIDDEN_DIFFERENCE))
    residual = (window.signal - modelled(fit, window.signal).sum(axis=0))[np.isfinite(window.signal), None]
    noise = max(residual.var(), fit.problem.slow_variance(residual)[0]) if np.isfinite(heights).all() else np.nan
    noise_sd = integrals * np.sqrt(noise * (solver**2).sum(axis=1))
    # The model is not linear, so how far the areas move when the shapes are let loose counts as well.
    moved = (shapes.heights(loose.parameters, grid) @ weights) * (solver_for(loose, window.signal) @ signal)
    variance = variance_of(fit, doubt, variances, gradients) + (moved - heights * integrals) ** 2 / 4
    return Estimate(fit, heights, integrals, np.sqrt(variance + noise_sd**2), noise_sd)


def modelled(fit: Fit, values: Array) -> Array:
    """One wavelength's `values` taken apart, of shape (components + 1, times). The last row is the baseline."""
    parts = (
        shapes.heights(fit.parameters, fit.problem.time) * (solver_for(fit, values) @ np.nan_to_num(values))[:, None]
    )
    left, baseline = values - parts.sum(axis=0), fit.problem.baseline
    good = np.isfinite(left)
    return np.vstack([parts, baseline @ np.linalg.lstsq(baseline[good], left[good])[0]])


def spectra_of(window: Window, fit: Fit) -> Array:
    """Each component's spectrum at its apex, of shape (components, wavelengths)."""
    spectra = fit.solver @ window.y
    for column in np.flatnonzero(np.isnan(spectra[0])):
        spectra[:, column] = solver_for(fit, window.y[:, column]) @ np.nan_to_num(window.y[:, column])
    return np.asarray(spectra)
