"""Reads scripts, and runs their lines flat out, with no wall clock."""

import codecs
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from instrument.errors import LabError
from instrument.session.console import Console

# Enough for a replay's status panel to move, and few enough to cost nothing.
_STEPS_A_PULSE = 10


def script_lines(path: str) -> list[str]:
    """The lines of a script as any editor may have saved it. `-` is standard input."""
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except FileNotFoundError:
        raise LabError(f"{path}: no such file") from None
    except OSError as error:
        raise LabError(f"{path}: {(error.strerror or str(error)).lower()}") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    return re.split(r"\r\n|\r|\n", text)


def finish(console: Console, line: str) -> None:
    """Run one line to its reply."""
    console.submit(line)
    steps = 0
    while console.busy:
        console.advance(console.lab.clock.next_due or 0.0)
        steps += 1
        if steps % _STEPS_A_PULSE == 0:
            console.pulse()


def run_script(console: Console, lines: Iterable[str]) -> int | None:
    """Run lines until one fails, and give that line's number."""
    for number, line in enumerate(lines, 1):
        failures = console.failures
        if line.strip() and not line.lstrip().startswith("#"):
            finish(console, line)
        if console.failures > failures:
            return number
        if console.lab.quitting:
            break
    return None
