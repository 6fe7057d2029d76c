"""The record: the one form in which anything leaves the core. Nothing heavy is imported here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

Body = Mapping[str, Any]


class Kind(StrEnum):
    """What a record tells. docs/journal.md gives the keys of each body."""

    OPEN = "open"
    COMMAND = "command"
    REPLY = "reply"
    MESSAGE = "message"
    BENCH = "bench"
    PARAMETER = "parameter"
    TABLE = "table"
    READING = "reading"
    FILE = "file"
    DATASET = "dataset"
    APPEND = "append"
    ANNOTATE = "annotate"
    CURRENT = "current"
    RENAME = "rename"
    DROP = "drop"
    STATUS = "status"
    VIEW = "view"
    PROMPT = "prompt"
    NAMES = "names"
    CLOSE = "close"


DATA_KINDS = frozenset({Kind.DATASET, Kind.APPEND, Kind.ANNOTATE, Kind.CURRENT, Kind.RENAME, Kind.DROP})


@dataclass(frozen=True, slots=True)
class Record:
    """`time` is the bench's clock in seconds, and `wall` the Unix time."""

    seq: int
    time: float
    wall: float
    kind: str
    body: Body


Emit = Callable[[Kind, Body], None]
Listener = Callable[[Record], None]
