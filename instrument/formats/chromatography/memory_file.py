"""A path for bytes in memory, for libraries that will only read a path."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_DESCRIPTORS = Path("/proc/self/fd")


@contextmanager
def as_path(data: bytes) -> Iterator[str]:
    """A path that holds `data` until the block ends. It is on disk only where the system has no memory files."""
    create = getattr(os, "memfd_create", None)
    if create is not None and _DESCRIPTORS.is_dir():
        with os.fdopen(create("labtty"), "wb") as file:
            file.write(data)
            file.flush()
            yield str(_DESCRIPTORS / str(file.fileno()))
    else:
        with tempfile.TemporaryDirectory(prefix="labtty-") as folder:
            path = Path(folder) / "data"
            path.write_bytes(data)
            yield str(path)
