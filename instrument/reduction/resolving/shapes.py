"""A peak shape that follows no formula, and what is believed of it before any data are seen.

The height is exp(-z²/2), with z = u·exp(g(u) + split·sign(u)) and u = (t - apex)/width. With g and split at 0 that is a
Gaussian. g is a cubic spline on knots that spread out from the apex, so any one-humped shape is within reach.
A component's row of parameters holds its apex, log width, split, and the coefficients of g.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from instrument.data import Array

APEX, LOG_WIDTH, SPLIT, SPLINE = 0, 1, 2, 3
FWHM = 2.355  # of a Gaussian, in widths

_CORE = 1.5  # widths, beyond which the knots spread out
_STEP, _SIDE = 0.35, 12
_KNOTS = _STEP * np.arange(-_SIDE - 1, _SIDE + 2)
SIZE = SPLINE + _KNOTS.size
_CUBIC = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
# A flank along which g fell with a slope of 1 would be level, and beyond that it would rise again.
_STEEPEST = 0.9
_OUTWARD = np.diff(np.eye(SIZE)[SPLINE:], axis=0) * np.sign(_KNOTS[1:] + _KNOTS[:-1])[:, None] / _STEP
_STIFFNESS = 50.0


class Belief(NamedTuple):
    """How rough the shared shape may be, and how far each component may depart from it (1: as far as any peak)."""

    roughness: float
    difference: float


def gaussians(apexes: Array, fwhms: Array) -> Array:
    """Parameters of shape (components, SIZE)."""
    parameters = np.zeros((len(apexes), SIZE))
    parameters[:, APEX], parameters[:, LOG_WIDTH] = apexes, np.log(fwhms / FWHM)
    return parameters


def heights(parameters: Array, time: Array) -> Array:
    """Profiles of unit height, of shape (components, times)."""
    return _evaluated(parameters, time, with_slopes=False)[0]


def heights_and_slopes(parameters: Array, time: Array) -> tuple[Array, Array]:
    """The profiles, and their derivatives by their own parameters, of shape (components, times, SIZE)."""
    return _evaluated(parameters, time, with_slopes=True)


def _evaluated(parameters: Array, time: Array, with_slopes: bool) -> tuple[Array, Array]:
    width = np.exp(np.clip(parameters[:, LOG_WIDTH, None], -30, 30))
    u = (time - parameters[:, APEX, None]) / width
    free = np.arcsinh(u / _CORE) / _STEP + _SIDE
    place = np.clip(free, 0, 2 * _SIDE - 1e-9)
    first = place.astype(int)
    part = place - first
    powers = np.stack([np.ones_like(part), part, part * part, part * part * part], axis=-1)
    weights, columns = powers @ _CUBIC, first[..., None] + np.arange(SPLINE, SPLINE + 4)
    near = parameters[np.arange(len(parameters))[:, None, None], columns]
    side = np.sign(u)
    stretch = np.exp(np.minimum(np.einsum("ktc,ktc->kt", weights, near) + side * parameters[:, SPLIT, None], 20))
    z = u * stretch
    height = np.exp(-0.5 * np.minimum(z * z, 200))
    if not with_slopes:
        return height, height
    rise = np.einsum("ktc,ktc->kt", (powers[..., :3] * [1, 2, 3]) @ _CUBIC[1:], near) * (free == place) / _STEP
    by_g = -height * z * z
    by_u = -height * z * stretch + by_g * rise / np.hypot(u, _CORE)
    slopes = np.zeros((*u.shape, SIZE))
    np.put_along_axis(slopes, columns, weights * by_g[..., None], axis=2)
    slopes[..., APEX], slopes[..., LOG_WIDTH], slopes[..., SPLIT] = -by_u / width, -by_u * u, by_g * side
    return height, slopes


def second_humps(parameters: Array) -> tuple[Array, Array]:
    """Penalties on flanks that rise again, of shape (components, knots), and their derivatives by the parameters."""
    excess = np.minimum(parameters @ _OUTWARD.T + _STEEPEST, 0)
    return _STIFFNESS * excess, _STIFFNESS * (excess < 0)[..., None] * _OUTWARD


def fwhms(parameters: Array) -> Array:
    """Each component's full width at half height."""
    u = np.sinh(np.linspace(-3.5, 3.5, 141))
    standard = parameters.copy()
    standard[:, :SPLIT] = 0
    return np.asarray((heights(standard, u) > 0.5) @ np.gradient(u) * np.exp(parameters[:, LOG_WIDTH]))


@cache
def _modes() -> tuple[Array, Array]:
    """The smooth and the rough ways in which a shape departs from a Gaussian, as columns of one sd each."""
    bends = _KNOTS[1:-1]
    ramps = np.maximum((_KNOTS[:, None] - bends) * np.sign(bends), 0) + np.abs(_KNOTS[:, None]) * (bends == 0) / 2
    swells = np.exp(-0.5 * ((bends[:, None] - np.arange(-3.5, 3.6, 0.7)) / 0.55) ** 2)
    smooth = np.zeros((SIZE, 2 + swells.shape[1]))
    smooth[SPLIT, 0], smooth[SPLINE:, 1], smooth[SPLINE:, 2:] = 0.1, 0.2 * _KNOTS, 0.15 * _STEP * ramps @ swells
    return smooth, np.vstack([np.zeros((SPLINE, bends.size)), _STEP * ramps])


@cache
def spread(count: int, belief: Belief) -> Array:
    """The matrix that turns independent unit deviates into the parameters of `count` components, row after row.

    Time is counted in typical widths.
    """
    smooth, rough = _modes()
    unit = np.eye(SIZE)
    shared = np.column_stack([unit[LOG_WIDTH], smooth, *([belief.roughness * rough] if belief.roughness else [])])
    own = np.column_stack([2 * unit[APEX], 0.3 * unit[LOG_WIDTH]])
    if belief.difference:
        own = np.column_stack([own, belief.difference * smooth])
    return np.hstack([np.tile(shared, (count, 1)), np.kron(np.eye(count), own)])
