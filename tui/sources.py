"""Where the screen's records come from: a live bench, or a journal. The core is imported only once they start."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from instrument.errors import LabError, described
from instrument.records import Kind, Listener, Record

if TYPE_CHECKING:
    from instrument.session.live import Live

_CLOSING = 10.0  # seconds that a command at work is given to finish
_REPLAY_SPEED = 120.0
_LONGEST_PAUSE = 0.5
_PAUSE_AT_COMMAND = 0.25


class Source(Protocol):
    place: str
    ends_with_session: bool

    def start(self, deliver: Listener) -> None:
        """Return at once, and deliver the records from another thread."""

    def send(self, lines: Sequence[str]) -> None: ...

    def close(self) -> None: ...


def notice(text: str, time: float = 0.0, level: str = "info") -> Record:
    """A message from the source itself, which is in no journal."""
    return Record(-1, time, 0.0, Kind.MESSAGE, {"level": level, "text": text})


@dataclass(frozen=True)
class Launch:
    """How a live session is to begin."""

    files: Sequence[str] = ()
    bench: str = "lc"
    seed: int | None = None
    speed: float = 1.0
    folder: Path | None = None

    def open(self, deliver: Listener) -> "Live":
        """A session that is ready to start, with the lines for its files waiting."""
        from instrument.commands.scanner import quoted
        from instrument.session.console import Console
        from instrument.session.live import Live
        from instrument.session.places import dated_journal, journal_folder
        from instrument.session.script import script_lines

        journal, troubles, batches = None, [], []
        try:
            journal = dated_journal(journal_folder(self.folder))
        except LabError as error:
            troubles.append(f"{error} This session is not recorded; --dir chooses another folder.")
        for file in self.files:
            try:
                batches.append(script_lines(file) if file.lower().endswith(".lab") else [f"load {quoted(file)}"])
            except LabError as error:
                troubles.append(str(error))
        console = Console([deliver], seed=self.seed, bench=self.bench, journal=journal, speed=self.speed)
        for trouble in troubles:
            console.lab.warn(trouble)
        return Live(console, batches)


class LiveSource:
    place = ""
    ends_with_session = True

    def __init__(self, launch: Launch) -> None:
        self._launch = launch
        self._live: Live | None = None
        self._early: list[Sequence[str]] = []
        self._lock = threading.Lock()
        self._opening: threading.Thread | None = None

    def start(self, deliver: Listener) -> None:
        self._opening = threading.Thread(target=self._open, args=(deliver,), daemon=True)
        self._opening.start()

    def _open(self, deliver: Listener) -> None:
        try:
            live = self._launch.open(deliver)
        except Exception as error:
            deliver(notice(f"The bench did not start. {described(error)}", level="warning"))
            return
        with self._lock:
            for lines in self._early:
                live.send(lines)
            self._live = live
            live.start()

    def send(self, lines: Sequence[str]) -> None:
        with self._lock:
            if self._live:
                self._live.send(lines)
            else:
                self._early.append(lines)

    def close(self) -> None:
        if self._opening:
            self._opening.join()
        if self._live:
            self._live.send(["quit"])
            self._live.join(_CLOSING)


class ReplaySource:
    """Plays a journal briskly: bench time is hurried, and long pauses are cut short."""

    ends_with_session = False

    def __init__(self, path: Path, speed: float | None = None) -> None:
        self.place = f"▶ replay of {path.name}"
        self.trouble: str | None = None
        self._path, self._speed = path, speed or _REPLAY_SPEED
        self._closed = threading.Event()
        self._hurry = False
        self._time = 0.0

    def start(self, deliver: Listener) -> None:
        self._deliver = deliver
        threading.Thread(target=self._play, daemon=True).start()

    def _play(self) -> None:
        from instrument.session.journal import JournalReader

        reader, due = JournalReader(self._path), time.monotonic()
        try:
            for record in reader:
                due += min((record.time - self._time) / self._speed, _LONGEST_PAUSE)
                due += _PAUSE_AT_COMMAND * (record.kind == Kind.COMMAND)
                if self._closed.wait(0 if self._hurry else max(due - time.monotonic(), 0)):
                    return
                self._time = record.time
                self._deliver(record)
        except Exception as error:
            self.trouble = described(error)
            self._deliver(notice(self.trouble, self._time, "warning"))
        else:
            self._deliver(notice(f"The replay has ended. {reader.ending}".strip() + " Ctrl+Q leaves.", self._time))

    def send(self, lines: Sequence[str]) -> None:
        if lines[0].casefold() in ("quit", "exit"):
            self.ends_with_session = True
            self._deliver(Record(-1, self._time, 0.0, Kind.CLOSE, {}))
        elif lines[0] == "stop":
            self._hurry = True
        elif lines[0]:
            self._deliver(notice("This is a replay. Esc skips to its end, and `quit` leaves.", self._time))

    def close(self) -> None:
        self._closed.set()
