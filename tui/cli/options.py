"""Options that several commands take."""

from pathlib import Path

import click

SEED = click.option("--seed", type=click.IntRange(0, 2**63), metavar="N", help="Fixes every simulated number.")
FOLDER = click.option("--dir", "folder", type=Path, metavar="DIR", help="Where the journal goes.")
ASCII = click.option("--ascii", is_flag=True, help="Draw with 7-bit characters only.")
SPEED = click.FloatRange(0.01, 100_000)
