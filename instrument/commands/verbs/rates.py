"""Verbs for how things change in time: rates of reaction, and noise."""

import math

import numpy as np

from instrument.commands.phrases import Maybe, span
from instrument.commands.registry import verb
from instrument.data import Run, Trace
from instrument.errors import LabError
from instrument.figures import plain, with_sd
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply
from instrument.reduction import slicing
from instrument.reduction.fits.kinetics import first_order
from instrument.reduction.spectral_density import noise_spectrum

TOPIC = "reduction"


@verb("kinetics", Maybe(*span("T1", "T2", "where the part to fit begins")), example="kinetics 0 to 32")
def kinetics(lab: Lab, start: float = -math.inf, end: float = math.inf) -> Reply:
    """Fit first-order kinetics at every wavelength of a run, with the end value free.

    It gives the pooled k, and the spectra RUN.k, RUN.initial, RUN.final and RUN.r.
    """
    name, run = lab.data.current_run()
    found = first_order(slicing.crop(run, start, end))
    for warning in found.warnings:
        lab.warn(warning)
    spectra = {"r": found.r, "initial": found.initial, "final": found.final, "k": found.k}
    names = [lab.data.add(f"{name}.{key}", spectrum, parent=name) for key, spectrum in spectra.items()]
    k, r = found.pooled, found.r.y[np.isfinite(found.r.y)]
    half_life = math.log(2) / k.value
    rows = [
        {"name": "k", **k._asdict()},
        {"name": "half_life", "value": half_life, "sd": half_life * k.sd / k.value, "unit": run.x_unit},
        {"name": "r", "value": np.median(r) if r.size else None, "sd": None, "unit": ""},
    ]
    text = f"First order: k = {with_sd(k.value, k.sd)} {k.unit}. By wavelength: {', '.join(reversed(names))}."
    return Reply(text, rows, {"name": "name", "value": "value", "unit": ""})


@verb("noise")
def noise(lab: Lab) -> Reply:
    """Take the noise spectrum of the current trace, or of the mean of a run's diodes, as a new dataset."""
    name, dataset = lab.data.current()
    if isinstance(dataset, Run):
        whole = np.isfinite(dataset.usable).all(axis=0)
        if not whole.any():
            raise LabError(f"No diode of {name} is usable in every scan. Take a `trace NM`, and `crop` it.")
        light = dataset.y[:, whole].mean(axis=1)
        dataset = Trace(dataset.x, light, x_unit=dataset.x_unit, y_unit=dataset.y_unit, origin=dataset.origin)
    if not isinstance(dataset, Trace):
        raise LabError(f"{name} is a spectrum, and a noise spectrum is of a trace against time. `use` one.")
    found = noise_spectrum(dataset)
    made = lab.data.add(f"{name}.noise", found.density, parent=name)
    percent = 100 * found.rms / abs(found.mean) if abs(found.mean) > found.rms else None
    text = f"{made}: {plain(found.rms, 3)} {dataset.y_unit}".rstrip() + " rms"
    text += f" ({plain(percent, 2)} % of the mean)" if percent else ""
    text += f"; 90 % of the power is below {plain(found.below, 2)} Hz." if math.isfinite(found.below) else "."
    row = {"name": made, "mean": found.mean, "rms": found.rms, "rms_percent": percent, "below": found.below}
    return Reply(text, [row])
