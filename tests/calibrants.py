"""Chromatograms of known amounts, made from formulas."""

import numpy as np

from instrument import Run, Trace

TIMES = np.arange(0, 6, 0.01)
NM = np.arange(200.0, 400, 4)


def band(centre, width=22):
    return np.exp(-0.5 * ((NM - centre) / width) ** 2)


def profile(time, tail=0.0, sd=0.04):
    """Of area 1 in seconds."""
    y = np.exp(-0.5 * ((TIMES - time) / sd) ** 2)
    if tail:
        y = np.convolve(y, np.exp(-TIMES / (tail * sd)))[: TIMES.size]
    return y / (y.sum() * 0.6)


def trace(rng, *peaks, noise=0.02, tail=0.0, nm=254.0):
    """Each peak is a time and an area."""
    y = sum(area * profile(time, tail) for time, area in peaks) + 2 + 0.3 * TIMES + rng.normal(0, noise, TIMES.size)
    return Trace(TIMES, y, y_unit="mAU", details={"wavelength": nm})


def run(rng, *peaks, noise=0.02, tail=0.0, bend=np.inf):
    """Each peak is a time, an area and a spectrum. The detector levels off towards `bend`."""
    y = sum(area * np.outer(profile(time, tail), spectrum) for time, area, spectrum in peaks)
    y = y + np.outer(TIMES, 5 * band(195, 12))
    if np.isfinite(bend):
        y = y / (1 + (y / bend) ** 6) ** (1 / 6)
    return Run(TIMES, y + rng.normal(0, noise, y.shape), NM, y_unit="mAU")
