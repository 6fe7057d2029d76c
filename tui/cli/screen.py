"""Puts a source on the full screen."""

import os
import sys
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from tui.sources import Source


def has_screen() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def show(source: "Source", ascii: bool) -> None:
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
