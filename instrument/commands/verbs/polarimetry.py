"""Verbs that turn the light behind an analyzer into rotation. They work on measured and loaded data alike."""

import numpy as np

from instrument.commands.arguments import DatasetName
from instrument.commands.phrases import Maybe
from instrument.commands.registry import verb
from instrument.data import Dataset, Run, Spectrum
from instrument.errors import LabError
from instrument.figures import with_sd
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply
from instrument.lab.summaries import summary
from instrument.reduction import polarimetry, sweeps

TOPIC = "reduction"

_SODIUM_D = 589.3
_REFERENCE = Maybe(DatasetName("reference", "the solvent's, by default `reference`"))


def _reference(lab: Lab, name: str | None, sample: str) -> Dataset:
    name = name or next((known for known in lab.data.shelf.entries if known.casefold() == "reference"), None)
    if name is None:
        raise LabError("There is no dataset `reference`. Measure or load the solvent under that name, or name another.")
    if name == sample:
        raise LabError(f"{name} is the reference itself. Measure the sample, or `use` it.")
    return lab.data[name]


def _reading(spectrum: Spectrum) -> str:
    """The value at the point nearest to the sodium D line, at which rotations are quoted."""
    at = np.argmin(np.where(np.isfinite(spectrum.y), np.abs(spectrum.x - _SODIUM_D), np.inf))
    value = with_sd(spectrum.y[at], None if spectrum.sd is None else spectrum.sd[at])
    return f"{value} {spectrum.y_unit} at {spectrum.x[at]:.0f} nm"


def _kept(lab: Lab, results: dict[str, Spectrum], warnings: tuple[str, ...] = ()) -> Reply:
    """The first of the results becomes current."""
    for warning in warnings:
        lab.warn(warning)
    moved = [lab.data.claim(name, spectrum) for name, spectrum in reversed(results.items())]
    text = "; ".join(f"{name}: {_reading(spectrum)}" for name, spectrum in results.items()) + "."
    if any(moved):
        text += f" The earlier is kept as {' and '.join(filter(None, reversed(moved)))}."
    return Reply(text, [summary(name, spectrum) for name, spectrum in results.items()])


@verb("dfit", _REFERENCE)
def dfit(lab: Lab, reference: str | None = None) -> Reply:
    """Reduce the current sweep of the analyzer to the datasets `rotation` and `absorbance`.

    amplitude·cos²(θ + phase) + offset is fitted at every wavelength, to the sweep and to the reference.
    """
    name, sweep = lab.data.current()
    name = lab.data.shelf.run_behind(name) or name
    sweep = lab.data[name]
    if not isinstance(sweep, Run) or not sweeps.is_sweep(sweep):
        raise LabError(f"{name} is no sweep. `use` or `load` intensities against angle, or `5cd` on the ord bench.")
    solvent = _reference(lab, reference, name)
    if not isinstance(solvent, Run):
        raise LabError(f"The reference is a {solvent.kind}, not a sweep. Name a sweep of the solvent.")
    found = polarimetry.dfit(sweep, solvent)
    return _kept(lab, {"rotation": found.rotation, "absorbance": found.absorbance}, found.warnings)
