"""`labtty replay`."""

from pathlib import Path

import click

from instrument.errors import LabError
from tui.cli.options import ASCII, SPEED
from tui.cli.screen import has_screen, show


@click.command()
@click.argument("file", type=Path)
@click.option("--verify", is_flag=True, help="Recompute every result, and exit 1 at the first that differs.")
@click.option("--plain", is_flag=True, help="Print the session as text.")
@click.option("--speed", type=SPEED, metavar="X", help="Bench seconds to a real second.")
@ASCII
def replay(file: Path, verify: bool, plain: bool, speed: float | None, ascii: bool) -> None:
    """Play a journal back, or verify it."""
    from instrument.session.journal import JournalReader

    reader = JournalReader(file)
    if verify:
        from instrument.session import verifying

        results = verifying.verify(reader)
        click.echo(f"{file} verifies: {reader.count} records, {results} recomputed. {reader.ending}".strip())
    elif plain or not has_screen():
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
        show(source, ascii)
        if source.trouble:
            raise LabError(source.trouble)
