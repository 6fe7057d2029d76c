import pytest

from instrument.formats.reading import ReadOptions, read
from instrument.formats.source import Source


@pytest.fixture(scope="session")
def load():
    """Reads text or bytes as though they were a file called t.csv."""

    def load(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return read(Source("t.csv", {"t.csv": data}, False), ReadOptions(**options))

    return load


@pytest.fixture(scope="session")
def first(load):
    """The first dataset of such a file."""
    return lambda content, **options: load(content, **options).datasets[0][1]
