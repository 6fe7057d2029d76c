"""The verb that tells how things stand."""

from instrument.commands.arguments import Keyword, Number
from instrument.commands.phrases import Maybe, OneOf, Phrase
from instrument.commands.registry import verb
from instrument.commands.verbs.concentration.verb import calibration_status
from instrument.figures import counted
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply
from instrument.reduction.axes import extent

TOPIC = "console"


def _settings(lab: Lab) -> dict[str, str]:
    shelf = lab.data.shelf
    lines = {
        "bench": lab.bench.name,
        "datasets": counted(len(shelf.entries), "dataset") + (f", {shelf.current} current" if shelf.current else ""),
    }
    return lines | {row["name"]: f"{row['text']} {row['unit']}".strip() for row in lab.bench.parameters.rows()}


def _standing(lab: Lab) -> dict[str, str]:
    kept = lab.data.view.kept
    lines = {"calculation": kept.sentence.calculation} if kept.sentence else {}
    return lines | ({"lambda": extent(*kept.wavelengths, "nm")} if kept.wavelengths else {})


@verb(
    "status",
    Maybe(
        OneOf(
            Keyword("short", "long", key="what"),
            Phrase(Keyword("concentration"), Number("model", "which curve", shown="0..4", low=0, high=4, whole=True)),
        )
    ),
    example="status long",
    at_once=True,
    passive=True,
)
def status(lab: Lab, what: str = "short", model: int | None = None) -> Reply:
    """Print what the status panel shows; `long` adds every setting.

    `status concentration N` fits that curve to the standards, and lists the Ks and each standard's deviation;
    for 4, how independent the standards are.
    """
    if model is not None:
        return calibration_status(lab, model)
    lines = [
        ("clock", f"{lab.clock.now:.1f} s"),
        *((name, gauge.text) for name, gauge in lab.bench.gauges().items()),
        *_standing(lab).items(),
        *(_settings(lab).items() if what == "long" else ()),
    ]
    return Reply("", [{"name": name, "text": text} for name, text in lines], {"name": "", "text": ""})
