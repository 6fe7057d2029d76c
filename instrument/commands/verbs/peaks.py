"""Verbs on the peaks of a chromatogram."""

from dataclasses import asdict

from instrument.commands.phrases import Maybe, span
from instrument.commands.registry import verb
from instrument.data import Run, Trace
from instrument.errors import LabError
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply, counted
from instrument.lab.view import monitored
from instrument.reduction import peaks, slicing
from instrument.reduction.axes import area_unit

TOPIC = "reduction"


def _current_trace(lab: Lab) -> tuple[str, Trace]:
    """The current trace. Of a run, the one that is drawn first, which becomes current."""
    name, dataset = lab.data.current()
    if isinstance(dataset, Run):
        nm = monitored(lab.data.shelf.entries[name])[0]
        dataset = slicing.trace(dataset, nm)
        lab.say(f"{name} is a run, so this is its trace at {nm:.4g} nm. `trace NM` takes another.")
        name = lab.data.add(f"{name}@{nm:.4g}", dataset, parent=name)
    if not isinstance(dataset, Trace):
        raise LabError(f"{name} is a {dataset.kind}, and this needs a chromatogram: `trace NM` takes one from a run.")
    return name, dataset


@verb("integrate", Maybe(*span("T1", "T2", "where one peak begins")), example="integrate 3.5 to 5.5")
def integrate(lab: Lab, start: float | None = None, end: float = 0.0) -> Reply:
    """Find and measure the peaks of the current trace.

    With a range, measure one peak above a straight baseline. Areas are in the signal's unit times seconds.
    """
    name, trace = _current_trace(lab)
    found = peaks.integrate(trace) if start is None else [peaks.integrate_between(trace, start, end)]
    lab.data.annotate(name, peaks=[asdict(peak) for peak in found])
    for peak in found:
        if peak.flags:
            lab.warn(f"The peak at {peak.time:.3f} {trace.x_unit} is {' and '.join(peak.flags)}: distrust its area.")
    total = sum(abs(peak.area) for peak in found if peak.area == peak.area)
    keys = ("time", "start", "end", "height", "area", "area_sd")
    rows = [
        {key: getattr(peak, key) for key in keys}
        | {"area_percent": 100 * abs(peak.area) / total if total else None, "flags": list(peak.flags)}
        for peak in found
    ]
    if not rows:
        return Reply(f"No peak of {name} stands out from its noise. `integrate T1 to T2` measures a range.")
    columns = {"time": f"time {trace.x_unit}", "start": "start", "end": "end", "height": f"height {trace.y_unit}"}
    columns |= {"area": f"area {area_unit(trace.y_unit, trace.x_unit)}", "area_percent": "%"}
    return Reply(f"{counted(len(rows), 'peak')} in {name}.", rows, columns)
