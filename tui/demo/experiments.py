"""Finds the shipped scripts, and turns their comments into notes. Nothing heavy is imported here."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path

from instrument.errors import LabError

DEFAULT = "overview"
MAIN = {"lc": "lc-green-dye", "uvvis": "uvvis-tablet", "ord": "ord-sucrose", "boxcar": "boxcar-sodium"}
SEED = 1


def scripts() -> dict[str, Path]:
    """A wheel holds them beside this file, and a checkout at its root."""
    here = Path(__file__).parent
    folder = here / "sessions" if (here / "sessions").is_dir() else here.parent.parent / "sessions"
    return {path.stem: path for path in sorted(folder.glob("*.lab"))}


def script_named(name: str) -> Path:
    """The bench may be left off a name, and a bench alone means its main experiment."""
    known, word = scripts(), Path(name).name.casefold().removesuffix(".lab")
    short = {full: full.partition("-")[2] for full in known}
    word = MAIN.get(word, word)
    meant = [word] if word in known else [full for full in known if word and short[full] == word]
    if len(meant) == 1:
        return known[meant[0]]
    close = get_close_matches(word, [*MAIN, *known, *short.values()], cutoff=0.7)
    near = [bench for bench in MAIN if bench in close]
    near += [full for full in known if word and (word in full or full in close or short[full] in close)]
    mend = f" Did you mean {' or '.join(near[:4])}?" if near else ""
    raise LabError(f"There is no demo `{name}`.{mend} `labtty demo --list` names them all.")


def narrated(lines: Iterable[str]) -> Iterator[str]:
    """The script with a `note` for each comment. One within a method is told after it, and not each time it runs."""
    waiting: list[str] = []
    for line in filter(str.strip, lines):
        if not line.lstrip().startswith("#"):
            if not line[0].isspace() and line.strip() != "end":
                yield from (f"note {text}" for text in waiting)
                waiting = []
            yield line
        elif waiting and not waiting[-1].endswith((".", "?", "!")):
            waiting[-1] += f" {line.strip('# ')}"
        else:
            waiting.append(line.strip("# "))
    yield from (f"note {text}" for text in waiting)


def lines_of(script: Path) -> list[str]:
    return list(narrated(script.read_text(encoding="utf-8").splitlines()))


def title_of(script: Path) -> str:
    return next((line.removeprefix("note ") for line in lines_of(script) if line.startswith("note ")), "")
