"""The journal file: one record a line, each with a hash that chains it to the one before."""

import hashlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from instrument.errors import LabError
from instrument.records import Kind, Record
from instrument.session.codec import decoded, encoded

FORMAT = 1
_HASH_KEY = b',"hash":"'
_HASH_LENGTH = 32
_TAIL = len(_HASH_KEY) + _HASH_LENGTH + len(b'"}')
_SYNCED_KINDS = (Kind.OPEN, Kind.REPLY, Kind.CLOSE)
_LONGEST_LINE = 1 << 30


def _chained(previous: bytes, content: bytes) -> bytes:
    return hashlib.sha256(previous + content).hexdigest()[:_HASH_LENGTH].encode()


class JournalWriter:
    def __init__(self, file: BinaryIO, path: Path) -> None:
        """`file` is empty and unbuffered, so that a record has left the process when `write` returns."""
        self.path = path
        self._file = file
        self._hash = b""
        self._synced = 0.0

    def write(self, record: Record) -> None:
        head = {"seq": record.seq, "time": record.time, "wall": record.wall, "kind": record.kind}
        content = encoded({**head, "body": record.body})[:-1]
        self._hash = _chained(self._hash, content)
        line = memoryview(b'%b%b%b"}\n' % (content, _HASH_KEY, self._hash))
        while line:
            line = line[self._file.write(line) :]
        if record.kind in _SYNCED_KINDS or time.monotonic() - self._synced >= 1:
            self._synced = time.monotonic()
            if self.path.is_file():
                os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


class DamagedJournal(LabError):
    """The journal's bytes are not those that were written."""


class JournalReader:
    """Gives the records in order. When they run out, `closed` and `torn` say how the journal ended."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.closed = False
        self.torn = False
        self.count = 0

    @property
    def ending(self) -> str:
        """What the user should know about the journal's end, if anything."""
        torn = " Its last line is torn, and was skipped." if self.torn else ""
        return torn.strip() if self.closed else f"The session was interrupted: its journal has no closing record.{torn}"

    def __iter__(self) -> Iterator[Record]:
        self.closed, self.torn, self.count = False, False, 0
        try:
            with self.path.open("rb") as file:
                yield from self._records(file)
        except FileNotFoundError:
            raise LabError(f"{self.path}: no such file") from None
        except OSError as error:
            raise LabError(f"{self.path}: {(error.strerror or str(error)).lower()}") from None
        if not self.count:
            raise LabError(f"{self.path} is not a labtty journal: it holds no whole record.")

    def _records(self, file: BinaryIO) -> Iterator[Record]:
        previous = b""
        while line := file.readline(_LONGEST_LINE):
            digest = _sealed(previous, line.removesuffix(b"\n"))
            if digest is None:
                # A whole record with one more byte is a changed line end, and no tear.
                if not line.endswith(b"\n") and _sealed(previous, line[:-1]) is None and not self.closed:
                    self.torn = True
                    return
                raise self._damage(line, "does not match its hash, so the file was changed or damaged there")
            previous = digest
            try:
                record = _parsed(line, self.count)
            except ValueError as error:
                raise self._damage(line, f"cannot be read: {error}") from None
            if not self.count and record.body["format"] > FORMAT:
                writer = f"labtty {record.body.get('program')}"
                raise LabError(f"{self.path} was written by {writer}, in a newer format. Upgrade labtty to open it.")
            self.count += 1
            self.closed = record.kind == Kind.CLOSE
            yield record

    def _damage(self, line: bytes, what: str) -> LabError:
        if not self.count and b'"seq"' not in line and _HASH_KEY not in line:
            return LabError(f"{self.path} is not a labtty journal. `labtty FILE` opens a data file.")
        return DamagedJournal(f"{self.path}: record {self.count} (line {self.count + 1}) {what}.")


def _sealed(previous: bytes, line: bytes) -> bytes | None:
    """The line's hash, if it is the right one."""
    digest = _chained(previous, line[:-_TAIL])
    return digest if line[-_TAIL:] == b'%b%b"}' % (_HASH_KEY, digest) else None


def _parsed(line: bytes, seq: int) -> Record:
    match decoded(line):
        case {"seq": int(found), "time": float(at), "wall": float(wall), "kind": str(kind), "body": dict(body)}:
            opens = kind == Kind.OPEN and isinstance(body.get("format"), int) and isinstance(body.get("seed"), int)
            if found == seq and opens == (seq == 0) and 0 <= at < 1e15:
                return Record(seq, at, wall, kind, body)
    raise ValueError("it is out of order, or lacks a field")
