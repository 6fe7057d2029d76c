"""The journal file: one record a line, each with a hash that chains it to the one before."""

import errno
import hashlib
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from instrument.errors import LabError
from instrument.formats.source import opened_stream, refusal
from instrument.records import Kind, Record
from instrument.session.codec import decoded, encoded
from instrument.session.shapes import check_shape

FORMAT = 1
MOST_HELD = 1_000_000_000  # bytes that may wait in memory for a disk
_PIECE = 1 << 20
_HASH_KEY = b',"hash":"'
_HASH_LENGTH = 32
_TAIL = len(_HASH_KEY) + _HASH_LENGTH + len(b'"}')
_SYNCED_KINDS = (Kind.OPEN, Kind.REPLY, Kind.CLOSE)
_LONGEST_LINE = 1 << 30


def _chained(previous: bytes, content: bytes) -> bytes:
    return hashlib.sha256(previous + content).hexdigest()[:_HASH_LENGTH].encode()


def _to_disk(file: BinaryIO) -> None:
    try:
        os.fsync(file.fileno())
    except OSError as error:
        # Some network shares cannot sync at all.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise


class JournalWriter:
    """Whatever goes wrong, the file is the beginning of the journal, and memory holds the rest until it can follow.

    Writing never raises. `fault` says why the file is behind, while it is.
    """

    def __init__(self, file: BinaryIO | None, path: Path, fault: str | None = None) -> None:
        """`file` is empty and unbuffered, so that a record has left the process when `write` returns."""
        self.path = path
        self.fault = fault
        self.given_up = False
        self._hash = b""
        self._adopt(file, 0)

    def _adopt(self, file: BinaryIO | None, size: int) -> None:
        self._file = file
        status = file and os.fstat(file.fileno())
        self._regular = bool(status and stat.S_ISREG(status.st_mode))
        self._linked = bool(status and status.st_nlink)
        self._safe = size  # bytes that are known to be on the disk
        self._held = bytearray()  # all that comes after those
        self._sent = 0  # how much of it the system has taken
        self._tried = 0.0

    @property
    def has_file(self) -> bool:
        return self._file is not None

    def write(self, record: Record) -> None:
        head = {"seq": record.seq, "time": record.time, "wall": record.wall, "kind": record.kind}
        self._append(encoded({**head, "body": record.body})[:-1], sync=record.kind in _SYNCED_KINDS)

    def copy(self, line: bytes) -> None:
        """Write a line of another journal, chained anew, without the cost of encoding it again."""
        self._append(line.removesuffix(b"\n")[:-_TAIL], sync=False)

    def _append(self, content: bytes, *, sync: bool) -> None:
        if self.given_up:
            return
        self._hash = _chained(self._hash, content)
        self._held += content
        self._held += b'%b%b"}\n' % (_HASH_KEY, self._hash)
        self.keep_up(sync=sync)
        if self.fault and len(self._held) > MOST_HELD:
            self.given_up, self._held = True, bytearray()

    def keep_up(self, *, sync: bool = False) -> None:
        """Write what is held, and sync it once a second. After a fault, try again as often."""
        sync = sync or time.monotonic() - self._tried >= 1
        if self._file is None or not self._held or (self.fault and not sync):
            return
        try:
            while self._sent < len(self._held):
                self._sent += self._file.write(self._held[self._sent : self._sent + _PIECE])
            if sync:
                self._sync(self._file)
                self.fault = None
        except OSError as error:
            self.fault = refusal(error)
        if sync or self.fault:
            self._tried = time.monotonic()

    def _sync(self, file: BinaryIO) -> None:
        if self._regular:
            if self._linked and not os.fstat(file.fileno()).st_nlink:
                raise OSError("the file has been deleted")
            try:
                _to_disk(file)
            except OSError:
                # The system may have dropped these bytes, and would not say so twice: they are written again.
                self._sent = 0
                file.seek(self._safe)
                raise
        self._safe += self._sent
        self._held, self._sent = bytearray(), 0

    def contents(self) -> Iterator[bytes]:
        """The whole journal so far, in pieces, however little of it the file holds. Raises OSError."""
        if self.given_up or (self._safe and not self._regular):
            raise OSError("part of the record is no longer at hand")
        for start in range(0, self._safe, _PIECE):
            assert self._file
            wanted = min(_PIECE, self._safe - start)
            try:
                self._file.seek(start)
                piece = self._file.read(wanted)
            finally:
                self._file.seek(self._safe + self._sent)
            if len(piece) < wanted:
                raise OSError(f"{self.path} has been cut short")
            yield piece
        for start in range(0, len(self._held), _PIECE):
            yield bytes(self._held[start : start + _PIECE])

    def move(self, file: BinaryIO, path: Path) -> None:
        """Copy the whole journal to an empty file, and go on there. Raises OSError, and then has changed nothing."""
        for piece in self.contents():
            rest = memoryview(piece)
            while rest:
                rest = rest[file.write(rest) :]
        _to_disk(file)
        self.close()
        self.path, self.fault = path, None
        self._adopt(file, file.tell())

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()


class DamagedJournal(LabError):
    """The journal's bytes are not those that were written."""


class Place(NamedTuple):
    """A point between two records, from which reading can go on: the records and bytes before it, and the last hash."""

    records: int = 0
    offset: int = 0
    digest: bytes = b""


class JournalReader:
    """Gives the records in order. When they run out, `closed` and `torn` say how the journal ended."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.closed = False
        self.torn = False
        self.count = 0
        self.line = b""  # of the record last given
        self.place = Place()

    @property
    def ending(self) -> str:
        """What the user should know about the journal's end, if anything."""
        torn = " Its last line is torn, and was skipped." if self.torn else ""
        return torn.strip() if self.closed else f"The session was interrupted: its journal has no closing record.{torn}"

    def __iter__(self) -> Iterator[Record]:
        try:
            with opened_stream(self.path) as file:
                yield from self.onward(file, Place())
        except FileNotFoundError:
            raise LabError(f"{self.path}: no such file") from None
        except OSError as error:
            raise LabError(f"{self.path}: {(error.strerror or str(error)).lower()}") from None
        if not self.count:
            raise LabError(f"{self.path} is not a labtty journal: it holds no whole record.")

    def onward(self, file: BinaryIO, place: Place) -> Iterator[Record]:
        """The records from a place on. The file stands at that place."""
        self.closed, self.torn, self.count, self.place = False, False, place.records, place
        previous = place.digest
        while line := file.readline(_LONGEST_LINE if self.count else _PIECE):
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
            self.place = Place(self.count, self.place.offset + len(line), digest)
            self.line = line
            self.closed = record.kind == Kind.CLOSE
            yield record

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Around the use of records: one that is well formed, but makes no sense where it stands, is named."""
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            where = f"{self.path}: record {self.count - 1} (line {self.count})"
            raise DamagedJournal(f"{where} does not fit those before it: {error}.") from None

    def check_rereadable(self) -> None:
        if self.path.is_fifo():
            raise LabError(f"{self.path} is a stream, which can be read only once. Save it to a file.")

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
            if found == seq and opens == (seq == 0) and 0 <= at < 1e15 and abs(wall) < 1e15:
                check_shape(kind, body)
                return Record(seq, at, wall, kind, body)
    raise ValueError("it is out of order, or lacks a field")
