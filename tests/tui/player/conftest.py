import pytest

from tests.tui.player.journals import SCRIPTS, record
from tui.player.source import ReplaySource


@pytest.fixture(scope="package")
def journals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replays")
    return {bench: record(folder / f"{bench}.lts", script) for bench, script in SCRIPTS.items()}


@pytest.fixture
def opened():
    """Opens a journal in the player, by default read to its end."""
    sources = []

    def open_journal(path, speed=None, read=True):
        sources.append(ReplaySource(path, speed))
        if read:
            sources[-1].transport.index.read_on()
        return sources[-1]

    yield open_journal
    for source in sources:
        source.close()
