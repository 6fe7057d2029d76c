"""Where new journals go."""

import os
from datetime import datetime
from itertools import count
from pathlib import Path

import platformdirs

from instrument.errors import LabError
from instrument.session.journal import JournalWriter


def journal_folder(chosen: Path | None) -> Path:
    if chosen or os.environ.get("LABTTY_DIR"):
        return (chosen or Path(os.environ["LABTTY_DIR"])).expanduser()
    here = Path("sessions")
    return here if here.is_dir() else platformdirs.user_data_path("labtty") / "sessions"


def _refusal(path: Path, error: OSError) -> LabError:
    return LabError(f"Cannot write a journal at {path}: {(error.strerror or str(error)).lower()}.")


def dated_journal(folder: Path) -> JournalWriter:
    """A new journal named by the minute. Creation is exclusive, so two consoles never share one."""
    stamp = f"{datetime.now():%Y-%m-%d-%H%M}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number in count(1):
            path = folder / f"{stamp}{f'-{number}' if number > 1 else ''}.lts"
            try:
                return JournalWriter(path.open("xb", buffering=0), path)
            except FileExistsError:
                continue
    except OSError as error:
        raise _refusal(folder, error) from None
    raise AssertionError


def named_journal(path: Path) -> JournalWriter:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.stat().st_size:
            raise LabError(f"{path} exists, and a journal is never overwritten. Give --log another name.")
        return JournalWriter(path.open("ab", buffering=0), path)
    except OSError as error:
        raise _refusal(path, error) from None
