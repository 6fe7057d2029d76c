"""The amounts of several absorbers in one spectrum, or in each scan of a run, by weighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instrument.data import Array, Dataset, Run
from instrument.data.standard import Standard, amount_factor
from instrument.errors import LabError
from instrument.reduction.alignment import Aligned, Points, Window, aligned, scan_of, scan_pattern
from instrument.reduction.joint_errors import JointErrors
from instrument.reduction.misfit import expected_residuals
from instrument.reduction.uncertainty import Errors, Matrix, sparse

# A standard is no more than a mixture of the others if less than this much of it is its own,
_LEAST_INDEPENDENCE = 1e-5
# or if the power of its own part is not this many times that of the noise.
_LEAST_POWER = 3.0
_ENOUGH_TO_TELL_NOISE = 30


@dataclass(frozen=True, eq=False)
class Mixture:
    """A row for each scan, or one for a curve, and a column for each name. A scan that cannot be fitted is NaN.

    `fit_error` is the rms residual over the rms of the sample. `misfit` is the residual over what the noise explains,
    and is NaN without variances. `independence` is the share of a standard that no mixture of the others imitates.
    """

    names: list[str]
    units: list[str]
    concentration: Array
    sd: Array
    fit_error: Array
    misfit: Array
    independence: Array
    x: Array
    y: Array
    spectra: Array  # of one unit of each, of shape (points, names)

    def model(self, scan: int) -> Array:
        return np.asarray(self.spectra @ self.concentration[scan])


class _Problem(NamedTuple):
    names: list[str]
    spectra: Array
    errors: JointErrors  # of each spectrum, and last those of the sample that all its scans share
    sized: bool
    pattern: Matrix | None  # what ties a scan's own errors together, if anything does


class _Solution(NamedTuple):
    concentration: Array
    sd: Array
    fit_error: Array
    misfit: Array
    independence: Array


def unmix(sample: Dataset, standards: Sequence[Standard], window: Window | None = None) -> Mixture:
    """Fit the sample as a sum of the standards, whose levels of one name are pooled. Missing points are left out.

    The weights come from the variances of the sample and the standards, and are the same for all scans of a run.
    If any of them has no variances, the sds come from the residuals. Raises LabError if the standards do not suit the
    sample, cannot be told apart, or outnumber the points.
    """
    lined = aligned(sample, standards, window)
    firsts = {standard.name: standard for standard in reversed(standards)}
    names = list(dict.fromkeys(standard.name for standard in standards))
    pooled = [_pooled(firsts[name], standards, lined.standards) for name in names]
    spectra = np.column_stack([one.y for one in pooled])
    y, own, shared, pattern = _sample(sample, lined)
    sized = shared.sized and all(one.errors.sized for one in pooled)
    errors = JointErrors([one.errors if sized else Errors(lined.x.size, {}) for one in pooled] + [shared])
    problem = _Problem(names, np.nan_to_num(spectra), errors, sized, pattern)

    good = np.isfinite(y) & np.isfinite(spectra).all(axis=1)
    if own is not None:
        good &= np.isfinite(own)
    solution = _solved(problem, y, own, good[0]) if (good == good[0]).all() else _by_gaps(problem, y, own, good)
    return Mixture(names, [firsts[name].unit for name in names], *solution, lined.x, y, spectra)


def _pooled(first: Standard, standards: Sequence[Standard], points: Sequence[Points]) -> Points:
    """The spectrum of one unit: at each point, the slope through zero of the levels against their amounts."""
    levels = [
        (standard.amount * amount_factor(standard.unit, first.unit), level)
        for standard, level in zip(standards, points, strict=True)
        if standard.name == first.name and standard.amount
    ]
    if not levels:
        raise LabError(f"Every standard of {first.name} has an amount of 0. Add one that holds some, or leave it out.")
    most = max(amount for amount, _ in levels)
    squares = sum((amount / most) ** 2 for amount, _ in levels)
    parts = [level.times(amount / most / most / squares) for amount, level in levels]
    return Points(np.sum([part.y for part in parts], axis=0), sum((part.errors for part in parts[1:]), parts[0].errors))


def _sample(sample: Dataset, lined: Aligned) -> tuple[Array, Array | None, Errors, Matrix | None]:
    """Its values (scans, points), each scan's own variances, the errors that scans share, and a scan's pattern."""
    onto = lined.onto
    if not isinstance(sample, Run):
        y, errors = Points.of(scan_of(sample)).through(onto)
        return y[np.newaxis], None, errors, None
    y, tied = sample.usable if onto is None else sample.usable @ onto.T, scan_pattern(sample)
    tied = tied if onto is None else tied.through(onto)
    if sample.sd is None or not (sample.sd > 0).any():
        return y, None, tied, None
    own, shared = sample.sd**2, Errors.shared_by_scans(sample)
    if onto is not None:
        own, shared = own @ onto.T * (tied.sd**2 / (onto @ scan_pattern(sample).sd ** 2)), shared.through(onto)
    (pattern,) = tied.sources.values()
    if pattern.nnz <= tied.size:
        return y, own, shared, None
    return y, own, shared, sparse(pattern.multiply(1 / np.where(tied.sd > 0, tied.sd, 1)[:, np.newaxis]))


def _by_gaps(problem: _Problem, y: Array, own: Array | None, good: NDArray[np.bool_]) -> _Solution:
    """Solve together the scans that lack the same points."""
    scans, count = len(y), len(problem.names)
    whole = [np.full(shape, np.nan) for shape in ((scans, count), (scans, count), scans, scans)]
    groups: dict[bytes, list[int]] = {}
    for scan, gaps in enumerate(np.packbits(good, axis=1)):
        groups.setdefault(gaps.tobytes(), []).append(scan)
    independence, refusals = None, []
    for rows in sorted(groups.values(), key=lambda rows: -good[rows[0]].sum()):
        try:
            part = _solved(problem, y[rows], None if own is None else own[rows], good[rows[0]])
        except LabError as error:
            refusals.append(error)
            continue
        for values, found in zip(whole, part, strict=False):
            values[rows] = found
        independence = part.independence if independence is None else independence
    if independence is None:
        raise refusals[0]
    return _Solution(whole[0], whole[1], whole[2], whole[3], independence)


def _solved(problem: _Problem, y: Array, own: Array | None, good: NDArray[np.bool_]) -> _Solution:
    spectra, errors, count = problem.spectra, problem.errors, len(problem.names)
    if good.sum() < count:
        raise LabError(
            f"{count} components need at least {count} points, and the sample and the standards share {good.sum()} "
            "usable ones. Give a wider range, or fewer standards."
        )
    if not good.all():
        y, own = np.where(good, y, 0), None if own is None else np.where(good, own, 0)
    typical = np.zeros(good.size) if own is None else own.mean(axis=0)

    # The first pass, weighted by the sample alone, tells how much of each standard's noise is in the residual.
    shares, mean = np.append(np.zeros(count), 1), y.mean(axis=0)
    for _ in range(2):
        variance = typical + errors.pointwise @ shares @ shares
        floor = max(1e-6 * float(np.median(variance[good])), 1e-12 * float(variance[good].max())) or 1.0
        weights = good / np.maximum(variance, floor)
        noise = np.tensordot(weights, errors.pointwise, 1)
        design = spectra * np.sqrt(weights)[:, np.newaxis]
        inverse, independence = _inverse(problem, design[good], noise[:-1, :-1])
        # Noise in the standards would flatten the fit, so its expected part of each sum of products is taken off.
        gain, offset = inverse @ (spectra.T * weights), inverse @ noise[:-1, -1]
        shares[:-1] = offset - gain @ mean

    concentration = y @ gain.T - offset
    residual = concentration @ spectra.T
    residual -= y
    residual *= residual
    squares, plain_squares = (residual @ np.column_stack([weights, good])).T
    each = np.column_stack([-concentration, np.ones(len(y))])
    variance = ((each @ errors.through(gain)) * each).sum(axis=2).T
    power = ((each @ noise) * each).sum(axis=1)
    if own is not None:
        variance, power = variance + _own_variance(gain, own, problem.pattern), power + own @ weights

    draws = errors.summed(shares, np.sqrt(weights), np.sqrt(typical) if own is not None else None, problem.pattern)
    expected = expected_residuals(design, draws)
    with np.errstate(invalid="ignore", divide="ignore"):
        fit_error = np.sqrt(plain_squares / np.einsum("ij,ij->i", y, y))
        left = np.nan if expected is None else expected.squares / (draws.data**2).sum()
        misfit = np.sqrt(squares / (left * power))
    scale = misfit
    if problem.sized:
        scale = np.where(misfit > (expected.limit if expected else np.inf), misfit, 1.0)
    sd = np.sqrt(np.maximum(variance, 0)) * scale[:, np.newaxis]
    return _Solution(concentration, sd, fit_error, misfit if problem.sized else misfit * np.nan, independence)


def _own_variance(gain: Array, own: Array, pattern: Matrix | None) -> Array:
    if pattern is None:
        return own @ (gain**2).T
    sd = np.sqrt(own)
    return np.column_stack([(((sd * row) @ pattern) ** 2).sum(axis=1) for row in gain])


def _inverse(problem: _Problem, design: Array, noise: Array) -> tuple[Array, Array]:
    """The inverse of the normal matrix less the noise's part, and the independence of each standard."""
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all():
        raise _inseparable(problem.names, lengths == 0)
    scaled, scales = design / lengths, np.outer(lengths, lengths)
    powers, directions = np.linalg.eigh(scaled.T @ scaled)
    if powers[0] < _LEAST_INDEPENDENCE**2 or (not problem.sized and _only_noise(scaled @ directions[:, 0], powers[0])):
        raise _inseparable(problem.names, directions[:, 0])
    root = directions / np.sqrt(powers)
    noisy, mixes = np.linalg.eigh(root.T @ (noise / scales) @ root)
    turned = root @ mixes
    if noisy[-1] * _LEAST_POWER > 1:
        raise _inseparable(problem.names, turned[:, -1])
    return (turned / (1 - noisy)) @ turned.T / scales, 1 / np.linalg.norm(root, axis=1)


def _only_noise(difference: Array, power: float) -> bool:
    """Without variances, a small difference that jumps about from point to point is taken for noise."""
    if difference.size < _ENOUGH_TO_TELL_NOISE or power > 0.01:
        return False
    return bool(power < _LEAST_POWER * (np.diff(difference, 2) ** 2).sum() / 6)


def _inseparable(names: Sequence[str], parts: Array) -> LabError:
    sizes = np.abs(parts.astype(float))
    *others, last = (name for name, size in zip(names, sizes, strict=True) if size >= 0.1 * sizes.max())
    if not others:
        return LabError(f"The standard {last} shows nothing but noise here. Leave it out, or choose another range.")
    return LabError(
        f"The standards {', '.join(others)} and {last} cannot be told apart: within the noise, one is "
        f"{'a mixture of the others' if others[1:] else 'a multiple of the other'}. Leave one out, or widen the range."
    )
