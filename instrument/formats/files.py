"""Reading and writing files from Python."""

import os
import warnings

from instrument.data import Dataset
from instrument.formats.reading import read
from instrument.formats.source import fetch
from instrument.formats.writing import write


def load(path: str | os.PathLike[str]) -> list[Dataset]:
    """The datasets of a file or `.D` folder, its run first. Raises LabError; doubts about the file are warnings."""
    loaded = read(fetch(os.fspath(path)))
    for doubt in loaded.warnings:
        warnings.warn(doubt, stacklevel=2)
    return [dataset for _, dataset in loaded.datasets]


def export(dataset: Dataset, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a dataset in the format that the suffix names. Raises LabError."""
    write(dataset, os.fspath(path), overwrite)
