"""A simulated lamp: its spectrum, its warm-up and its wander."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from instrument.data import Array
from instrument.hardware.devices import Timepiece

_HC_OVER_K = 1.4388e7  # nm·K
_COLD_DEFICIT = 0.08
_WARMING_TIME_CONSTANT = 45.0
_WARM_AFTER = 360.0
_KNOTS = 4096


def _planck(wavelengths: Array, kelvin: float) -> Array:
    """Photons a nanometre from a black body, 1 at 700 nm."""
    photons: Array = (700 / wavelengths) ** 4 * np.expm1(_HC_OVER_K / (700 * kelvin))
    return photons / np.expm1(_HC_OVER_K / (wavelengths * kelvin))


def _deuterium(wavelengths: Array) -> Array:
    continuum = 0.12 + np.exp(-(((wavelengths - 235) / 110) ** 2))
    balmer = 0.12 * np.exp(-(((wavelengths - 656.1) / 2) ** 2)) + 0.08 * np.exp(-(((wavelengths - 486.0) / 2) ** 2))
    return np.asarray(continuum + balmer)


def _tungsten(wavelengths: Array) -> Array:
    # Seen through heat-absorbing glass, without which the red end would swamp the blue.
    return np.asarray(_planck(wavelengths, 3200) * 2.2 / (1 + np.exp((wavelengths - 560) / 70)))


SPECTRA: dict[str, Callable[[Array], Array]] = {
    "both": lambda wavelengths: _deuterium(wavelengths) + _tungsten(wavelengths),
    "deuterium": _deuterium,
    "tungsten": _tungsten,
    "off": np.zeros_like,
}


class Wander:
    """Smooth noise of unit rms that is a function of time alone, so that looking at it changes nothing."""

    def __init__(self, random: np.random.Generator, periods: Sequence[float], weights: Sequence[float]) -> None:
        # Easing between independent knots leaves 26/35 of their variance.
        scale = math.sqrt(35 / 26) / math.hypot(*weights)
        self._octaves = [
            (period, random.uniform(), (random.standard_normal(_KNOTS) * weight * scale).tolist())
            for period, weight in zip(periods, weights, strict=True)
        ]

    def at(self, time: float) -> float:
        total = 0.0
        for period, phase, knots in self._octaves:
            index, part = divmod(time / period + phase, 1.0)
            before, after = knots[int(index) % _KNOTS], knots[(int(index) + 1) % _KNOTS]
            total += before + (after - before) * part * part * (3 - 2 * part)
        return total


class SimulatedLamp:
    def __init__(self, clock: Timepiece, wander: Wander, kind: str) -> None:
        self._clock = clock
        self._wander = wander
        self._size = 0.0
        self.kind = kind
        # It was lit a while before the session began, as a lab's lamp would be.
        self._lit = clock.now - 0.92 * _WARM_AFTER

    def switch(self, kind: str, wander: float) -> None:
        if kind != self.kind:
            self.kind, self._lit = kind, self._clock.now
        self._size = wander

    def output(self, time: float) -> float:
        """The brightness, 1 when warm."""
        if self.kind == "off" or time < self._lit:
            return 0.0
        warmth = 1 - _COLD_DEFICIT * math.exp((self._lit - time) / _WARMING_TIME_CONSTANT)
        return warmth * max(0.0, 1 + self._size * self._wander.at(time))

    def read_warmth(self) -> float:
        return 0.0 if self.kind == "off" else min(1.0, (self._clock.now - self._lit) / _WARM_AFTER)

    watch_warmth = read_warmth

    def watch_output(self) -> Array:
        # On a grid of the clock, so that the picture steps along instead of shimmering.
        last = self._clock.now // 5 * 5
        return np.array([self.output(max(last - ago, self._lit)) for ago in range(55, -1, -5)])
