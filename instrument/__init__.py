"""labtty's core. The names in `__all__` are its Python API; every module below is private.

They are imported on first use, so that the screen can come up before numpy does.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from instrument.data import Run as Run
    from instrument.data import Spectrum as Spectrum
    from instrument.data import Trace as Trace
    from instrument.errors import LabError as LabError
    from instrument.formats.files import export as export
    from instrument.formats.files import load as load
    from instrument.reduction.arithmetic import subtract as subtract
    from instrument.reduction.averaging import average as average
    from instrument.reduction.extrema import find_peaks as find_peaks
    from instrument.reduction.fits.fitting import fit as fit
    from instrument.reduction.integration.peaks import integrate as integrate
    from instrument.reduction.integration.peaks import integrate_between as integrate_between
    from instrument.reduction.light.conversion import absorbance as absorbance
    from instrument.reduction.light.conversion import transmittance as transmittance
    from instrument.reduction.purity import purity as purity
    from instrument.reduction.resolving.resolution import resolve as resolve
    from instrument.reduction.rotation.polarimetry import dfit as dfit
    from instrument.reduction.slicing import crop as crop
    from instrument.reduction.slicing import spectrum as spectrum
    from instrument.reduction.slicing import trace as trace
    from instrument.reduction.slicing import value as value
    from instrument.reduction.slicing import window_spectrum as window_spectrum
    from instrument.reduction.smoothing import derivative as derivative
    from instrument.reduction.smoothing import smooth as smooth
    from instrument.reduction.suitability import suitability as suitability

_EXPORTS = {
    "data": ("Run", "Spectrum", "Trace"),
    "errors": ("LabError",),
    "formats.files": ("export", "load"),
    "reduction.arithmetic": ("subtract",),
    "reduction.averaging": ("average",),
    "reduction.light.conversion": ("absorbance", "transmittance"),
    "reduction.extrema": ("find_peaks",),
    "reduction.fits.fitting": ("fit",),
    "reduction.integration.peaks": ("integrate", "integrate_between"),
    "reduction.rotation.polarimetry": ("dfit",),
    "reduction.purity": ("purity",),
    "reduction.resolving.resolution": ("resolve",),
    "reduction.slicing": ("crop", "spectrum", "trace", "value", "window_spectrum"),
    "reduction.smoothing": ("derivative", "smooth"),
    "reduction.suitability": ("suitability",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'instrument' has no attribute {name!r}")
    return getattr(importlib.import_module(f"instrument.{_HOMES[name]}"), name)
