"""What a reader is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Protocol

from instrument.data import Dataset
from instrument.errors import LabError, near_match

CHOICES = {
    "kind": ("spectrum", "trace", "run"),
    "decimal": ("comma", "point"),
    "delimiter": ("comma", "semicolon", "tab", "space"),
}


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. None leaves the matter to the reader."""

    kind: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    xunit: str | None = None
    yunit: str | None = None
    xcolumn: str | None = None
    ycolumn: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            word = getattr(self, option)
            if word is None:
                continue
            if word.lower() not in choices:
                raise LabError(f"`{option}` is one of {', '.join(choices)}.{near_match(word, choices)}", about=word)
            object.__setattr__(self, option, word.lower())


@dataclass(frozen=True)
class Loaded:
    """A file's datasets under their labels, one sentence on what it was taken for, and any doubts."""

    datasets: list[tuple[str, Dataset]]
    understood: str
    warnings: list[str] = field(default_factory=list)


class Reader(Protocol):
    """A module that reads one format. Its errors and warnings name the place; the caller adds the file's name."""

    def recognises(self, data: bytes) -> bool: ...

    def read(self, data: bytes, options: ReadOptions) -> Loaded: ...
