"""Verbs that turn a dataset into another view of the same measurement."""

from instrument.commands.arguments import Keyword, Number
from instrument.commands.phrases import Maybe
from instrument.commands.registry import verb
from instrument.data import Dataset
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply
from instrument.lab.summaries import presented
from instrument.reduction import conversion, smoothing

TOPIC = "reduction"

_BY = Maybe(Keyword("by"), Keyword(smoothing.TIME, smoothing.WAVELENGTH, key="by", hint="which axis of a run"))


def _window(hint: str) -> Number:
    return Number("points", hint, shown="N", low=smoothing.FEWEST_POINTS, high=smoothing.MOST_POINTS, whole=True)


@verb("smooth", _window("the points in the window, an odd number"), _BY, example="smooth 9")
def smooth(lab: Lab, points: int, by: str | None = None) -> Reply:
    """Smooth over N points (Savitzky-Golay), as a new dataset.

    A run is smoothed by time, unless told otherwise.
    """
    _, dataset = lab.data.current()
    return presented(lab.data, lab.data.derive("smooth", smoothing.smooth(dataset, points, by=by)))


@verb(
    "derivative",
    Maybe(Number("order", "first or second", shown="1|2", low=1, high=2, whole=True)),
    Maybe(Keyword("over"), _window("the points in the window, an odd number")),
    _BY,
    example="derivative 1",
)
def derivative(lab: Lab, order: int = 1, points: int = smoothing.DERIVATIVE_POINTS, by: str | None = None) -> Reply:
    """Take the first or second derivative (Savitzky-Golay), as a new dataset.

    The window is 7 points, and a run's derivative is by time, unless told otherwise.
    """
    _, dataset = lab.data.current()
    return presented(lab.data, lab.data.derive(f"d{order}", smoothing.derivative(dataset, order, points, by=by)))


def _converted(lab: Lab, suffix: str, made: Dataset) -> Reply:
    name, dataset = lab.data.current()
    if made is dataset:
        return presented(lab.data, name, f"{name} is in {dataset.y_unit} already.")
    if not dataset.y_unit:
        lab.warn(f"{name} has no unit, and was taken to be in AU.")
    return presented(lab.data, lab.data.derive(suffix, made))


@verb("transmittance")
def transmittance(lab: Lab) -> Reply:
    """Turn an absorbance into %T, as a new dataset."""
    return _converted(lab, "T", conversion.transmittance(lab.data.current()[1]))


@verb("absorbance")
def absorbance(lab: Lab) -> Reply:
    """Turn a transmittance into AU, as a new dataset."""
    return _converted(lab, "A", conversion.absorbance(lab.data.current()[1]))
