"""Sweeps of an analyzer, straight from Malus's law."""

import numpy as np

from instrument.data import Run

NM = np.linspace(300, 700, 101)
ANGLES = np.arange(50) * 3.6


def sucrose(grams_per_100ml, nm=NM):
    return 21.648 / ((nm / 1000) ** 2 - 0.0213) * grams_per_100ml / 100


def sweep(rotation, rng=None, *, absorbance=0, wander=0, memory=0, noise=1, angles=ANGLES, nm=NM):
    light = 3000 * np.exp(-(((nm - 520) / 250) ** 2)) * 10.0**-absorbance
    y = light * (np.cos(np.radians(angles[:, np.newaxis] + 17 + rotation)) ** 2 + 0.002)
    if rng:
        gain = rng.normal(size=angles.size)
        for scan in range(1, angles.size):
            gain[scan] = memory * gain[scan - 1] + np.sqrt(1 - memory**2) * gain[scan]
        y = y * (1 + wander * gain[:, np.newaxis]) + noise * np.sqrt(1 + y / 1000) * rng.normal(size=y.shape)
    return Run(angles, y, nm, x_unit="deg", y_unit="counts")
