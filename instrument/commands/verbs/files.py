"""Verbs that read and write the user's files."""

from pathlib import PurePath

from instrument.commands.arguments import FilePath, Keyword, NewName, Word
from instrument.commands.phrases import Options
from instrument.commands.registry import verb
from instrument.data import Run
from instrument.formats.reading import ReadOptions, read
from instrument.lab.lab import Lab
from instrument.lab.reply import Reply
from instrument.lab.summaries import described, listed

TOPIC = "data"


def _monitor_as_recorded(lab: Lab, name: str, others: list[str]) -> None:
    """Draw a run at the wavelengths of the traces that came with it, which its analyst chose."""
    run = lab.data[name]
    if isinstance(run, Run):
        chosen = (lab.data[other].details.get("wavelength") for other in others)
        reached = [nm for nm in chosen if isinstance(nm, float) and run.wavelengths[0] <= nm <= run.wavelengths[-1]]
        lab.data.annotate(name, monitor=list(dict.fromkeys(reached))[:8])


@verb(
    "load",
    FilePath("path", "a file, or an Agilent .D folder"),
    Options(
        NewName("as", "a name for it", shown="NAME"),
        Keyword("spectrum", "trace", "run", key="kind"),
        Keyword("point", "comma", key="decimal"),
        Keyword("comma", "semicolon", "tab", "space", key="delimiter"),
        Word("encoding", shown="NAME"),
        Word("xunit", shown="UNIT"),
        Word("yunit", shown="UNIT"),
    ),
    example="load run1.D as sample",
    aliases=["open"],
)
def load(lab: Lab, path: str, **options: str) -> Reply:
    """Read a file. Its run, or else its first dataset, becomes current.

    The format is told from the content. The options overrule what is understood of a plain table.
    The journal keeps a copy of the file.
    """
    wish = options.pop("as", None)
    loaded = lab.outside.read_file(path, lambda source: read(source, ReadOptions(**options)))
    stem = wish or PurePath(path).stem.strip() or "data"
    first = lab.data.add(stem, loaded.datasets[0][1], use=False)
    others = [lab.data.add(f"{first}.{label}", dataset, use=False) for label, dataset in loaded.datasets[1:]]
    _monitor_as_recorded(lab, first, others)
    lab.data.use(first)
    if wish and first != wish:
        lab.warn(f"There is a dataset named {wish} already, so this one is {first}.")
    for warning in loaded.warnings:
        lab.warn(warning)
    reply = listed(lab.data, [first, *others], loaded.understood)
    return reply if others else Reply(f"{loaded.understood}\n{described(first, lab.data[first])}", reply.rows)
