"""The real outside: devices and files, with all that comes in from them put on record."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from instrument.formats.source import Source, fetch
from instrument.records import Emit, Kind

T = TypeVar("T")


class _RecordedDevice:
    def __init__(self, name: str, device: object, emit: Emit) -> None:
        self._name, self._device, self._emit = name, device, emit

    def __getattr__(self, method: str) -> Any:
        if method.startswith("_"):
            raise AttributeError(method)
        call = getattr(self._device, method)
        if not method.startswith("read_"):
            return call

        def read(*arguments: Any, **keywords: Any) -> Any:
            value = call(*arguments, **keywords)
            self._emit(Kind.READING, {"device": self._name, "method": method, "value": value})
            return value

        return read


class Recording:
    def __init__(self, emit: Emit) -> None:
        self._emit = emit

    def connect(self, name: str, build: Callable[[], T]) -> T:
        return cast(T, _RecordedDevice(name, build(), self._emit))

    def read_file(self, path: str, parse: Callable[[Source], T]) -> T:
        source = fetch(path)
        result = parse(source)
        self._emit(Kind.FILE, {"path": source.name, "folder": source.folder, "files": dict(source.files)})
        return result

    def write_file(self, write: Callable[[], None]) -> None:
        write()
        self._emit(Kind.WRITTEN, {})


class Rehearsing(Recording):
    def write_file(self, write: Callable[[], None]) -> None:
        pass
