"""The `labtty` command. Each subcommand imports what it needs, so that the screen comes up at once."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from instrument.errors import LabError, described
from instrument.version import __version__

if TYPE_CHECKING:
    from tui.sources import Source

_SEED = click.option("--seed", type=click.IntRange(0, 2**63), metavar="N", help="Fixes every simulated number.")
_FOLDER = click.option("--dir", "folder", type=Path, metavar="DIR", help="Where the journal goes.")
_ASCII = click.option("--ascii", is_flag=True, help="Draw with 7-bit characters only.")
_SPEED = click.FloatRange(0.01, 100_000)


class _ConsoleByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help", "-h", "--version"):
            return super().parse_args(ctx, ["console", *args])
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        console.format_options(ctx, formatter)
        self.format_commands(ctx, formatter)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            from tui.text.safety import printable

            raise click.ClickException(printable(described(error))) from None


@click.group(
    cls=_ConsoleByDefault,
    context_settings={"help_option_names": ["-h", "--help"]},
    subcommand_metavar="[FILE]... | COMMAND ...",
)
@click.version_option(__version__, prog_name="labtty")
def main() -> None:
    """A lab console for the terminal.

    With no command it opens the console, loading each data FILE and running each .lab script.
    """


def _known_bench(_ctx: click.Context, _parameter: click.Parameter, name: str | None) -> str:
    if name is None:
        return "lc"
    from instrument.benches import BENCHES

    if name.lower() not in BENCHES:
        raise click.BadParameter(f"the benches are {', '.join(BENCHES)}")
    return name.lower()


def _has_screen() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def _show(source: "Source", ascii: bool) -> None:
    from tui.app import LabApp
    from tui.skin import Skin
    from tui.text.printing import is_unicode_terminal

    app = LabApp(source, Skin(ascii=ascii or not is_unicode_terminal()))
    try:
        app.run()
    finally:
        source.close()
    if source.ends_with_session and not source.place and app.state.opening.get("journal"):
        click.echo(f"The session is recorded in {app.state.opening['journal']}")


@main.command(hidden=True)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--bench", metavar="NAME", callback=_known_bench, help="The bench to start at.")
@_SEED
@click.option("--speed", type=_SPEED, default=1.0, metavar="X", help="Bench seconds to a real second.")
@_FOLDER
@_ASCII
@click.option("--plain", is_flag=True, help="A line-by-line prompt, with no full screen.")
def console(
    files: tuple[str, ...], bench: str, seed: int | None, speed: float, folder: Path | None, ascii: bool, plain: bool
) -> None:
    """Open the console."""
    from tui.sources import Launch, LiveSource

    for file in files:
        if file.lower().endswith(".lts"):
            raise click.UsageError(f"{file} is a journal: open it with `labtty replay {file}`.")
    launch = Launch(files, bench, seed, speed, folder)
    if plain or not _has_screen():
        from tui.plain import run_plain

        run_plain(launch, ascii)
    else:
        _show(LiveSource(launch), ascii)


@main.command()
@click.argument("script")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each command.")
@_SEED
@click.option("--log", type=Path, metavar="FILE", help="Write the journal here.")
@click.option("--no-log", is_flag=True, help="Write no journal.")
@_FOLDER
def run(script: str, as_json: bool, seed: int | None, log: Path | None, no_log: bool, folder: Path | None) -> None:
    """Run a script flat out; - is standard input."""
    if log and no_log:
        raise click.UsageError("Give --log or --no-log, not both.")
    from instrument.session.console import Console
    from instrument.session.places import dated_journal, journal_folder, named_journal
    from instrument.session.script import run_script, script_lines
    from tui.text.printing import JsonPrinter, TextPrinter

    try:
        lines = script_lines(script)
    except LabError as error:
        raise click.UsageError(str(error)) from None
    journal = None if no_log else named_journal(log) if log else dated_journal(journal_folder(folder))
    printer = JsonPrinter() if as_json else TextPrinter()
    session = Console([printer], seed=seed, journal=journal, watched=journal is not None)
    try:
        failed_at = run_script(session, lines)
    finally:
        if isinstance(printer, JsonPrinter):
            printer.muted = True
        session.close()
    if journal and not log and not as_json:
        click.echo(f"The session is recorded in {journal.path}", err=True)
    if failed_at:
        raise click.ClickException(f"{'the script' if script == '-' else script} stopped at line {failed_at}.")


@main.command()
@click.argument("file", type=Path)
@click.option("--verify", is_flag=True, help="Recompute every result, and exit 1 at the first that differs.")
@click.option("--plain", is_flag=True, help="Print the session as text.")
@click.option("--speed", type=_SPEED, metavar="X", help="Bench seconds to a real second.")
@_ASCII
def replay(file: Path, verify: bool, plain: bool, speed: float | None, ascii: bool) -> None:
    """Play a journal back, or verify it."""
    from instrument.session.journal import JournalReader

    reader = JournalReader(file)
    if verify:
        from instrument.session import verifying

        results = verifying.verify(reader)
        click.echo(f"{file} verifies: {reader.count} records, {results} recomputed. {reader.ending}".strip())
    elif plain or not _has_screen():
        from tui.text.printing import TextPrinter

        printer = TextPrinter(ascii=ascii)
        for record in reader:
            printer(record)
        if reader.ending:
            click.echo(reader.ending)
    else:
        from tui.sources import ReplaySource

        next(iter(reader))
        source = ReplaySource(file, speed)
        _show(source, ascii)
        if source.trouble:
            raise LabError(source.trouble)
