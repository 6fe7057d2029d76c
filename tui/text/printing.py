"""Records printed to standard output: for people, or as JSON for programs."""

import json
import sys

from instrument.records import Body, Kind, Record
from tui.terminal.abilities import is_unicode_terminal
from tui.text.safety import printable
from tui.text.transcript import Transcript


def _print(text: str) -> None:
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


class TextPrinter:
    def __init__(self, *, echo: bool = True, ascii: bool = False) -> None:
        self._transcript = Transcript(echo=echo)
        self._ascii = ascii or not is_unicode_terminal()

    def echo(self, on: bool) -> None:
        self._transcript.echo = on

    def __call__(self, record: Record) -> None:
        if lines := self._transcript.lines(record):
            _print("\n".join(printable(line.text, ascii=self._ascii) for line in lines))


class JsonPrinter:
    """One object for each command of the script."""

    def __init__(self) -> None:
        self._typed: dict[int, Body] = {}
        self.muted = False

    def __call__(self, record: Record) -> None:
        body = record.body
        if record.kind == Kind.COMMAND:
            self._typed[record.seq] = body
        elif record.kind == Kind.REPLY and not self.muted:
            command = self._typed.pop(body["command"])
            answer = {"command": command["typed"], "ok": body["ok"]} | ({"nested": True} if "nested" in command else {})
            if body["ok"]:
                answer |= {"rows": body["rows"], "warnings": body["warnings"], "message": body["text"]}
            else:
                answer["error"] = body["error"]
            _print(json.dumps(answer))
