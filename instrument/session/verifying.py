"""Recomputes a journal from its commands and its stored readings, and compares the outcome with what it holds."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from instrument.benches import BENCHES
from instrument.commands.registry import all_verbs
from instrument.errors import LabError
from instrument.formats.source import Source
from instrument.lab.reply import Reply
from instrument.records import DATA_KINDS, Kind, Record
from instrument.session.comparing import difference
from instrument.session.console import Console
from instrument.session.journal import DamagedJournal, JournalReader

T = TypeVar("T")

_RESULTS = DATA_KINDS | {Kind.COMMAND, Kind.REPLY, Kind.PARAMETER, Kind.TABLE}
_INPUTS = frozenset({Kind.READING, Kind.FILE})


class _Ended(BaseException):
    """The journal has run out. Like the next, it must pass through the Console's own error handling."""


class _Differs(BaseException):
    def __init__(self, record: Record, how: str) -> None:
        self.record, self.how = record, how


class _PlayedDevice:
    def __init__(self, name: str, playback: "_Playback") -> None:
        self._name, self._playback = name, playback

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*_: Any, **__: Any) -> Any:
            if not method.startswith("read_"):
                return None
            record = self._playback.take(Kind.READING)
            if (record.body.get("device"), record.body.get("method")) != (self._name, method):
                raise self._playback.differs(record, f"the commands call for {self._name} {method} here")
            return record.body.get("value")

        return call


class _Playback:
    """Stands in for the outside, and checks each record that the Console makes against the journal's next."""

    def __init__(self, records: Iterator[Record]) -> None:
        self._records = (record for record in records if record.kind in _RESULTS or record.kind in _INPUTS)
        self._ahead: deque[Record] = deque()
        self.checked = 0
        self.over = False

    def differs(self, record: Record, how: str) -> _Differs:
        self.over = True
        return _Differs(record, how)

    def peek(self, skip: int = 0) -> Record | None:
        while len(self._ahead) <= skip:
            if (record := next(self._records, None)) is None:
                return None
            self._ahead.append(record)
        return self._ahead[skip]

    def take(self, kind: str) -> Record:
        try:
            record = self.peek()
        except DamagedJournal as damage:
            self.over = True
            raise _Ended from damage
        if record is None:
            self.over = True
            raise _Ended
        if record.kind != kind:
            raise self.differs(record, f"recomputing gives a {kind} record here")
        return self._ahead.popleft()

    def check(self, fresh: Record) -> None:
        # Procedures tidy up as they are abandoned, and what they record then is not to be checked.
        if fresh.kind in _RESULTS and not self.over:
            stored = self.take(fresh.kind)
            how = difference(stored.time, fresh.time, "its time")
            if fresh.kind != Kind.COMMAND:
                how = difference(stored.body, fresh.body, "") or how
            if how:
                failed = f" ({fresh.body['error']})" if "error" in fresh.body else ""
                raise self.differs(stored, how + failed)
            self.checked += 1

    def recall(self) -> Reply:
        record = self.take(Kind.REPLY)
        self._ahead.appendleft(record)
        if not record.body.get("ok"):
            raise LabError(str(record.body.get("error")))
        return Reply(rows=record.body.get("rows", ()))

    def connect(self, name: str, build: Callable[[], T]) -> T:
        return cast(T, _PlayedDevice(name, self))

    def read_file(self, path: str, parse: Callable[[Source], T]) -> T:
        body = self.take(Kind.FILE).body
        return parse(Source(body["path"], body["files"], body["folder"]))

    def write_file(self, write: Callable[[], None]) -> None:
        pass


def _left_no_trace(command: Record, following: Record | None) -> bool:
    """Whether a command was refused outright or only looked at things, so that there is nothing to recompute."""
    if following is None or following.kind != Kind.REPLY or following.body.get("command") != command.seq:
        return False
    name = str(command.body.get("line")).partition(" ")[0]
    passive = any(verb.passive and verb.name == name for verb in all_verbs())
    return following.time == command.time and (passive or not following.body.get("ok"))


def _recompute(playback: _Playback, opening: Record) -> None:
    bench = opening.body.get("bench")
    if not isinstance(bench, str) or bench not in BENCHES or opening.body["seed"] < 0:
        raise _Differs(opening, "its bench or its seed is not one that labtty has")
    seed = opening.body["seed"]
    console = Console([playback.check], seed=seed, bench=bench, outside=playback, watched=False, recall=playback.recall)
    while record := playback.peek():
        due = console.lab.clock.next_due
        if due is not None and due <= record.time:
            console.advance(due)
        elif record.kind != Kind.COMMAND or record.body.get("nested"):
            raise _Differs(record, "no command gives rise to it")
        elif _left_no_trace(record, playback.peek(1)):
            playback.take(Kind.COMMAND)
            playback.take(Kind.REPLY)
        else:
            console.advance(record.time)
            console.submit(str(record.body.get("line")))
            if playback.peek() is record:
                raise _Differs(record, "it is not a command")


def verify(reader: JournalReader) -> int:
    """The number of results that were recomputed. Raises LabError that names the first record that differs."""
    records = iter(reader)
    opening = next(records)
    playback = _Playback(records)
    try:
        _recompute(playback, opening)
    except _Ended as ended:
        if isinstance(ended.__cause__, DamagedJournal):
            raise ended.__cause__ from None
        if reader.closed:
            raise LabError(f"{reader.path}: record {reader.count - 1} closes it, but a result is missing.") from None
    except _Differs as differs:
        record = differs.record
        where = f"record {record.seq} (line {record.seq + 1}, a {record.kind} at {record.time:g} s)"
        raise LabError(f"{reader.path}: {where} differs: {differs.how}.") from None
    finally:
        playback.over = True
    return playback.checked
