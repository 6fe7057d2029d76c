"""amplitude·cos²(θ + phase) + offset, fitted at every diode at once: it is linear in 1, cos 2θ and sin 2θ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from instrument.data import Array, Dataset, Run, units
from instrument.errors import LabError
from instrument.reduction import pooled_noise

_TERMS = 3
_FEWEST_DIODES = 12  # to tell the lamp's noise, which they share, from their own
_FEWEST_SCANS = 6
_POOLED_DIODES = 9
_MEMORIES = np.exp(-1 / np.geomspace(0.2, 60, 8))  # the lamp's correlation from one scan to the next
_BANDS = 4
_BLOCK = 96  # diodes to a product: a larger one wakes the threads of BLAS, which costs more than it saves
_LEAST_OWN = 0.02  # of a stated variance: what is left to the diode, however much the lamp flickers
_DIM = 0.05  # of the brightest scan: below this a scan says little about the lamp


@dataclass(frozen=True, eq=False)
class SweepFit:
    """`coefficients` (3, diodes) are those of the `terms` 1, cos 2θ and sin 2θ; NaN at a diode with too few angles.

    `inverse` (3, 3, diodes) is that of the normal matrix, and `own` the coefficients' covariance from each diode's
    noise. `gains` (angles, draws) is the lamp's relative error, and `pulls` (angles, diodes) the weighted light.
    """

    terms: Array
    coefficients: Array
    inverse: Array
    own: Array
    gains: Array
    pulls: Array
    _room: Array

    @property
    def wander(self) -> float:
        """The lamp's relative rms."""
        return _rms(self.gains)

    @cached_property
    def amplitude(self) -> Array:
        return np.asarray(2 * np.hypot(*self.coefficients[1:]))

    @property
    def phase(self) -> Array:
        """In degrees, from −90 to 90."""
        return np.asarray(np.degrees(np.arctan2(-self.coefficients[2], self.coefficients[1])) / 2)

    @property
    def offset(self) -> Array:
        return np.asarray(self.coefficients[0] - self.amplitude / 2)

    def errors(self, parameter: str) -> tuple[Array, Array]:
        """Of "amplitude", "phase" or "offset": each diode's own sd, and the (draws, diodes) that all share."""
        with np.errstate(all="ignore"):
            half = self.amplitude / 2
            cosine, sine = self.coefficients[1:] / half
            if parameter == "phase":
                slopes = np.array([0 * half, sine, -cosine]) * (90 / np.pi / half)
            elif parameter == "amplitude":
                slopes = 2 * np.array([0 * half, cosine, sine])
            else:
                slopes = np.array([1 + 0 * half, -cosine, -sine])
            variance = (_times(self.own, slopes) * slopes).sum(axis=0)
            influence = np.matmul(self.terms, np.where(half > 0, _times(self.inverse, slopes), 0), out=self._room)
            influence *= self.pulls
            shared, rest = _few_draws(self.gains, influence)
            return np.sqrt(np.maximum(variance + rest, 0)), shared


def _rms(gains: Array) -> float:
    return float(np.sqrt((gains**2).sum() / len(gains)))


def _few_draws(gains: Array, influence: Array) -> tuple[Array, Array]:
    """The lamp's errors in a few draws that hold each band's mean exactly, and the variance that those leave out."""
    diodes = influence.shape[1]
    if not gains.size:
        return np.zeros((0, diodes)), np.zeros(diodes)
    edges = np.unique(np.arange(_BANDS) * diodes // _BANDS)
    bands = gains.T @ np.add.reduceat(influence, edges, axis=1)
    shared = (gains @ np.linalg.qr(bands)[0]).T @ influence
    rest = -np.einsum("dj,dj->j", shared, shared)
    for first in range(0, diodes, _BLOCK):
        lamp = gains.T @ influence[:, first : first + _BLOCK]
        rest[first : first + _BLOCK] += np.einsum("dj,dj->j", lamp, lamp)
    return shared, rest


def is_sweep(dataset: Dataset) -> bool:
    return units.dimension(dataset.x_unit) == "angle"


def design(degrees: Array) -> Array:
    doubled = np.radians(2 * degrees)
    return np.column_stack([np.ones(degrees.size), np.cos(doubled), np.sin(doubled)])


def fit_sweep(sweep: Run) -> SweepFit:
    """Fit every diode. A first, plain fit shows the noise, by which the second is weighted.

    The lamp's wander is in proportion to the light, so the readings near extinction count for most. Scans are taken
    to have been made in order of angle. Raises LabError unless there are three different angles.
    """
    terms = design(sweep.x * units.factor(sweep.x_unit, "deg"))
    if len(terms) < _TERMS or np.linalg.det(terms.T @ terms / len(terms)) < 1e-13:
        raise LabError("A cos² fit needs 3 or more different angles within 180°. Sweep the analyzer further.")
    y = sweep.usable
    good = np.isfinite(y)
    y = y if good.all() else np.where(good, y, 0.0)
    pairs = (terms[:, :, np.newaxis] * terms[:, np.newaxis]).reshape(len(terms), -1).T
    with np.errstate(all="ignore"):
        # One block, reused: fresh arrays of this size take longer to get than to fill.
        present, model, weights, variance, room = np.empty((5, *y.shape))
        present[:] = good
        first = _times(_inverse(pairs @ present), terms.T @ y)
        fitted = np.isfinite(first[0])
        first[:, ~fitted] = 0
        np.matmul(terms, first, out=model)
        scans = good.any(axis=1)
        whole = fitted & good[scans].all(axis=0)
        shared = whole.sum() >= _FEWEST_DIODES and scans.sum() >= _FEWEST_SCANS
        left = np.subtract(y, model, out=weights)
        known = _own_variance(sweep, left, model, present, first * whole if shared else None, variance)
        gains = np.zeros((len(terms), 0))
        if shared:
            chosen = whole.astype(np.float64)
            gains = _lamp_draws(terms, y @ chosen, model @ chosen, variance @ chosen)

        np.square(model, out=weights)
        weights += (_DIM * first[0]) ** 2  # so that one reading at extinction does not decide the fit
        weights *= _rms(gains) ** 2
        weights += variance
        np.divide(present, weights, out=weights)
        inverse = _inverse(pairs @ weights)
        inverse[:, :, ~fitted] = np.nan
        coefficients = _times(inverse, terms.T @ np.multiply(weights, y, out=present))
        variance *= weights
        variance *= weights
        middle = (pairs @ variance).reshape(_TERMS, _TERMS, -1)
        own = np.einsum("klj,mlj->kmj", np.einsum("klj,lmj->kmj", inverse, middle), inverse)
        own[:, :, ~known] = np.nan
        model *= weights
        return SweepFit(terms, coefficients, inverse, own, gains, model, room)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("klj,lj->kj", matrices, vectors))


def _inverse(flat: Array) -> Array:
    """Of symmetric 3 × 3 matrices, given as (9, count); NaN for a singular one. Cofactors beat LAPACK at this size."""
    a, b, c, _, d, e, _, _, f = flat / flat[0]
    first, second, third, middle = d * f - e * e, c * e - b * f, b * e - c * d, b * c - a * e
    determinant = a * first + b * second + c * third
    cofactors = np.array([[first, second, third], [second, a * f - c * c, middle], [third, middle, a * d - b * b]])
    return np.asarray(cofactors / np.where(determinant > 1e-14, determinant * flat[0], np.nan))


def _own_variance(
    sweep: Run, left: Array, model: Array, present: Array, coefficients: Array | None, shape: Array
) -> NDArray[np.bool_]:
    """Fill `shape` with each reading's variance, apart from the lamp's, and give the diodes at which it is known.

    What the lamp leaves in a scan's residuals is a sum of the rows of `coefficients`, which is taken out.
    """
    count = present.sum(axis=0)
    freedom = count - _TERMS
    left *= present
    if coefficients is not None:
        normal = coefficients @ coefficients.T
        solved = np.linalg.inv(normal + (1e-12 * normal[0, 0] + 1e-200) * np.eye(_TERMS)) @ coefficients
        left -= np.matmul(left @ coefficients.T, solved, out=shape)
        freedom = freedom * np.maximum(1 - (solved * coefficients).sum(axis=0), 0.05)
    squares = np.square(left, out=left)
    stated = sweep.sd is not None and bool(((sweep.sd > 0) | (present == 0)).all())
    if stated:
        assert sweep.sd is not None
        np.square(sweep.sd, out=shape)[present == 0] = 1
        if coefficients is not None:
            _without_flicker(shape, squares.sum(axis=0) * count / freedom, np.square(model) * present, present)
    else:
        _read_and_shot(squares, np.abs(model, out=shape), present)
    # A ratio of sums, because a plain fit spreads the noise of bright readings over the quiet ones.
    expected = np.einsum("ij,ij->j", shape, present) * freedom / count
    scale = np.where(freedom > 0, squares.sum(axis=0) / expected, np.nan)
    pooled = _POOLED_DIODES if scale.size >= 8 * _POOLED_DIODES else 1
    if pooled > 1:
        scale = pooled_noise.pooled(scale, pooled)
    if stated:
        # The residuals overrule the stated sds only as far as they are many enough to.
        scale = np.where(freedom * pooled >= 30, scale, np.fmax(scale, 1))
    known = np.isfinite(scale)
    shape *= np.where(known, scale, 1)
    shape += (1e-12 * model.max(axis=0)) ** 2 + 1e-100
    return np.asarray(known)


def _without_flicker(stated: Array, scattered: Array, light_squared: Array, present: Array) -> None:
    """Take from the `stated` variances a part in proportion to the light's square, if the diodes do not show it.

    An sd may allow for the lamp's flicker, which is shared and so is not in `scattered`, each diode's summed variance.
    The scatter then falls short of what is stated, and the more so the brighter the diode.
    """
    total = np.einsum("ij,ij->j", stated, present)
    ratio, brightness = scattered / total, light_squared.sum(axis=0) / total
    usable = np.isfinite(ratio) & (present.sum(axis=0) > _TERMS) & (brightness > 0)
    if usable.sum() < _FEWEST_DIODES:
        return
    ratio, brightness = ratio[usable], brightness[usable]
    spread = brightness - brightness.mean()
    slope = spread @ ratio / (spread @ spread)
    doubt = (ratio - slope * spread).std() / np.sqrt(spread @ spread)
    if slope < -3 * doubt:
        flicker = -slope / (ratio.mean() - slope * brightness.mean())
        np.maximum(stated - flicker * light_squared, _LEAST_OWN * stated, out=stated)


def _read_and_shot(squares: Array, light: Array, present: Array) -> None:
    """Turn `light` into 1 + b·light, in proportion to the variance: one line through all the squared residuals."""
    count = present.sum()
    light *= present
    mean_light, mean_square = light.sum() / count, squares.sum() / count
    spread = np.einsum("ij,ij->", light, light) / count - mean_light**2
    slope = (np.einsum("ij,ij->", light, squares) / count - mean_light * mean_square) / spread
    floor = max(mean_square - slope * mean_light, 0.1 * mean_square)
    light *= slope / floor if slope > 0 and floor > 0 else 0
    light += 1


def _lamp_draws(terms: Array, total: Array, model: Array, variance: Array) -> Array:
    """The lamp's relative error in each scan, as (scans, draws), from the sum of all diodes.

    The fit absorbs the slowest wander, which is what moves the phase most. So the wander is taken to forget its past
    exponentially, and its size and memory come from the restricted likelihood, which allows for what was absorbed.
    """
    bright = np.flatnonzero(model > _DIM * model.max())
    bright = bright[total[bright] != 0]
    freedom = bright.size - _TERMS
    if freedom < 1:
        return np.zeros((len(terms), 0))
    columns = np.column_stack([terms, total - model])[bright] / model[bright, np.newaxis]
    carried = _MEMORIES[:, np.newaxis] ** np.diff(bright)
    fresh = np.sqrt(1 - carried**2)
    white = np.empty((_MEMORIES.size, *columns.shape))
    white[:, 0] = columns[0]
    white[:, 1:] = (columns[1:] - carried[..., np.newaxis] * columns[:-1]) / fresh[..., np.newaxis]
    diagonal = np.abs(np.diagonal(np.linalg.qr(white, "r"), axis1=1, axis2=2)) + 1e-150
    sizes = diagonal[:, -1] ** 2 / freedom
    unlikely = freedom / 2 * np.log(sizes) + np.log(diagonal[:, :-1]).sum(axis=1) + np.log(fresh).sum(axis=1)
    belief = np.exp(unlikely.min() - unlikely)
    # The diodes' own noise is in their sum too, and must not count twice.
    theirs = (variance / model**2)[bright[1:]] * (1 + carried**2) / fresh**2
    sizes = np.maximum(sizes - theirs.mean(axis=1), 0) * belief / belief.sum()
    if not sizes.sum() > 0:
        return np.zeros((len(terms), 0))
    scans = np.arange(len(terms))
    by_lag = sizes @ _MEMORIES[:, np.newaxis] ** scans
    return np.asarray(np.linalg.cholesky(by_lag[np.abs(scans[:, np.newaxis] - scans)]), np.float64)
