"""The console as a line-by-line prompt, for terminals that cannot hold a screen and for pipes."""

import os
import sys
import threading
from contextlib import suppress

from instrument.commands.completion import complete
from instrument.commands.scanner import Vocabulary, without_comment, without_execute
from instrument.records import DATA_KINDS, Kind, Record
from instrument.session.live import Live
from tui.history import History
from tui.sources import Launch
from tui.state import ScreenState
from tui.text.printing import TextPrinter
from tui.text.safety import printable


def _feed_from_pipe(live: Live) -> None:
    """Whatever has come goes in together, so that a piped script loses no bench time between its lines."""
    unfinished, started = b"", False
    while True:
        chunk = os.read(sys.stdin.fileno(), 1 << 20)
        *lines, unfinished = (unfinished + (chunk or b"\n")).split(b"\n")
        texts = [line.decode("utf-8-sig", "replace") for line in lines]
        live.send([text for text in texts if without_comment(text)], stop_at_error=False)
        if not started:
            started = True
            live.start()
        if not chunk:
            live.finish()
            return


class _Prompt:
    def __init__(self, ascii: bool) -> None:
        self._state = ScreenState()
        self._print = TextPrinter(echo=False, ascii=ascii)
        self._answered = threading.Event()
        self._history = History()

    def hear(self, record: Record) -> None:
        if record.kind not in DATA_KINDS:
            self._state.apply(record)
        self._print(record)
        if record.kind == Kind.CLOSE or (record.kind == Kind.REPLY and not self._state.working):
            self._answered.set()

    def _edit_with_readline(self) -> None:
        import readline

        def choice(_: str, index: int) -> str | None:
            line = readline.get_line_buffer()[: readline.get_endidx()]
            choices = complete(line, Vocabulary(self._state.bench["name"], self._state.names)).choices
            return choices[index] + " " * (not choices[index].endswith("/")) if index < len(choices) else None

        readline.set_completer_delims(" ")
        readline.set_completer(choice)
        readline.parse_and_bind("tab: complete")
        for line in self._history.lines:
            readline.add_history(line)

    def _ask(self, live: Live) -> None:
        question, paused = self._state.prompt.get("question"), self._state.prompt.get("paused")
        line = input(f"{printable(question or '>')} ")
        self._history.add(line)
        if question or (paused and not line.strip()) or without_execute(without_comment(line)):
            self._answered.clear()
            live.send([line])
            self._answered.wait()

    def converse(self, live: Live) -> None:
        with suppress(ImportError):
            self._edit_with_readline()
        journal = self._state.opening["journal"]
        print(f"labtty, at the {self._state.bench['name']} bench. `help` lists the commands; Ctrl+C stops one.")
        print(f"Journal: {journal}" if journal else "This session is not recorded.")
        live.start()
        # A moment lets `quit` take effect before the next prompt is shown.
        while not live.join(0.02):
            try:
                self._ask(live)
            except KeyboardInterrupt:
                print()
                live.send(["stop"])
            except (EOFError, UnicodeDecodeError) as error:
                if isinstance(error, EOFError):
                    print()
                    live.finish()
                    return
                print("error: That line is not in the terminal's encoding. Type u for the micro sign.")


def run_plain(launch: Launch, ascii: bool) -> None:
    if sys.stdin.isatty():
        prompt = _Prompt(ascii)
        live = launch.open(prompt.hear)
        prompt.converse(live)
    else:
        live = launch.open(TextPrinter(ascii=ascii))
        threading.Thread(target=_feed_from_pipe, args=(live,), daemon=True).start()
    try:
        live.join()
    except KeyboardInterrupt:
        live.send(["quit"])
        live.join(10)
