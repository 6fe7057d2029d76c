"""Verbs that keep standards, and match a spectrum against them."""

from dataclasses import replace
from typing import Any

from instrument.commands.arguments import Comma, FilePath, Keyword, NewName, Number, Word
from instrument.commands.phrases import AmountUnit, Maybe, OneOf, Phrase, span
from instrument.commands.registry import verb
from instrument.data import Array
from instrument.data.standard import Standard
from instrument.formats import library
from instrument.formats.writing import save
from instrument.lab.fitted import show_fit
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply, counted
from instrument.lab.standards import Numbered, by_name
from instrument.reduction import axes
from instrument.reduction.alignment import check_linear, scan_of
from instrument.reduction.matching import match

TOPIC = "reduction"

NUMBERS = (
    Comma(),
    Maybe(
        Number("first", "the first standard to use", shown="I", low=1, whole=True),
        Maybe(Keyword("to"), Number("last", "the last one", shown="J", low=1, whole=True)),
    ),
    Comma(),
)
_GOOD_MATCH = 990.0
# Where the noise is known, a match short of this must be short through noise alone.
_NEAR_PERFECT, _NOISE_MARGIN = 999.0, 3.0
# The runner-up is ruled out if it leaves this many times as much of the sample unexplained.
_CLEAR_LEAD = 1.5


def show_beside(lab: Lab, name: str, x: Array, y: Array, model: Array, origin: str) -> None:
    """Plot a dataset with the model that was fitted to its values `y` at `x`, and the residual."""
    fit = replace(scan_of(lab.data[name]), x=x, y=model, sd=None, noise={}, ceiling=None, origin=origin)
    show_fit(lab.data, name, fit, replace(fit, y=y - model, origin=f"{name} less its fit"))


def _rows(chosen: Numbered) -> list[dict[str, Any]]:
    return [
        {"number": number, "name": one.name, "amount": one.amount, "unit": one.unit, "kind": one.curve.kind}
        | {"x_min": one.curve.x[0], "x_max": one.curve.x[-1], "x_unit": one.curve.x_unit, "y_unit": one.curve.y_unit}
        for number, one in chosen.items()
    ]


def _table(text: str, chosen: Numbered) -> Reply:
    columns = {"number": "", "name": "standard", "amount": "amount", "unit": "", "x_min": "from", "x_max": "to"}
    return Reply(text, _rows(chosen), {**columns, "x_unit": "", "y_unit": "in"} if chosen else {})


@verb(
    "standard",
    NewName("name", "the substance"),
    Number("amount", "how much of it there is", low=0),
    AmountUnit(),
    example="standard cortisone 8 ppm",
    aliases=["std"],
)
def standard(lab: Lab, name: str, amount: float, unit: str) -> Reply:
    """Keep the current spectrum or trace as a standard.

    The same name again adds a level. Any unit will do, and a level in a related unit is converted.
    """
    source, curve = lab.data.current_curve()
    check_linear(curve)
    added = lab.standards.add([Standard(name, amount, unit, curve)])
    if not added:
        lab.warn(f"{source} is that standard already. Measure or `use` another spectrum to add a level.")
        return Reply("The standards are as they were.")
    ((number, kept),) = added.items()
    for other, old in enumerate(lab.standards.held[:-1], 1):
        if old.curve is curve:
            lab.warn(f"{source} is also standard {other}, {old.name} {old.amount:g} {old.unit}.")
    levels = len(lab.standards.named(name))
    text = f"Standard {number} is {kept.name}, {kept.amount:g} {kept.unit}" + f": its level {levels}" * (levels > 1)
    return Reply(f"{text}.", _rows(added))


@verb(
    "standards",
    Maybe(
        OneOf(
            Phrase(
                Keyword("save", key="action"),
                FilePath("path", "the library file to write"),
                Maybe(Keyword("overwrite", key="overwrite", hint="replace a file that is there")),
            ),
            Phrase(Keyword("load", key="action"), FilePath("path", "a library file")),
            Phrase(Keyword("drop", key="action"), Word("which", "a standard's name or number", shown="NAME|I")),
            Keyword("clear", key="action"),
        )
    ),
    example="standards save steroids.json",
)
def standards(lab: Lab, action: str = "", path: str = "", overwrite: str = "", which: str = "") -> Reply:
    """List the standards, save them to a library file, add those of a file, or remove some.

    After a `drop` the rest are numbered anew.
    """
    held = lab.standards
    if action == "load":
        found = lab.outside.read_file(path, library.read)
        added = held.add(found)
        known = f"; {len(found) - len(added)} here already" * (len(added) < len(found))
        return _table(f"Added {counted(len(added), 'standard')} from {path}{known}.", added)
    if action == "save":
        saved = list(held.numbered().values())
        lab.outside.write_file(lambda: save(library.encode(saved), path, bool(overwrite)))
        return Reply(f"Wrote {counted(len(saved), 'standard')} to {path}.")
    if not held.held and action != "drop":
        return Reply("There are no standards. `standard NAME AMOUNT UNIT` keeps the current spectrum as one.")
    if not action:
        return _table("", held.numbered())
    if action == "clear":
        gone = held.numbered()
    else:
        gone = held.numbered(int(which)) if which.isdecimal() and len(which) < 10 and int(which) else held.named(which)
    held.remove(gone)
    return _table(f"Removed {counted(len(gone), 'standard')}.", held.numbered() if held.held else {})


@verb(
    "identify",
    *NUMBERS,
    Maybe(Keyword("at", "lambda"), *span("A", "B", "where the range to compare begins")),
    example="identify 1 to 4 at 230 to 300",
)
def identify(
    lab: Lab, first: int | None = None, last: int | None = None, start: float | None = None, end: float = 0.0
) -> Reply:
    """Rank the standards by how well their shape matches the current spectrum.

    A match of 1000 is perfect, and one under 990 is poor. Strength and a flat offset do not count.
    """
    name, sample = lab.data.current_curve()
    check_linear(sample)
    groups = by_name(lab.standards.suiting(sample, first, last))
    strongest = [max(levels.values(), key=lambda level: level.amount) for levels in groups.values()]
    matches = match(sample, strongest, None if start is None else (start, end))
    ranked = sorted(zip(groups, matches, strict=True), key=lambda pair: -pair[1].factor)
    best, found = ranked[0]
    if found.factor < _GOOD_MATCH and found.misfit < _NOISE_MARGIN:
        lab.warn(f"{name} is too weak or too noisy for a sure match. Measure it longer, or narrow the range with `at`.")
    elif found.factor < _GOOD_MATCH or (found.factor < _NEAR_PERFECT and found.misfit > _NOISE_MARGIN):
        lab.warn(f"No standard matches {name} well. It may be another substance, or a mixture: try `concentration 4`.")
    elif ranked[1:] and 1000 - ranked[1][1].factor <= _CLEAR_LEAD * (1000 - found.factor) + 1e-9:
        lab.warn(f"{ranked[1][0]} matches about as well as {best}.")
    show_beside(lab, name, found.x, found.y, found.model, f"{best}, scaled to {name}")
    rows = [{"name": known, "match": one.factor} for known, one in ranked]
    over = axes.extent(found.x[0], found.x[-1], sample.x_unit)
    return Reply(f"{name} is most like {best}, over {over}.", rows, {"name": "standard", "match": "match"})
