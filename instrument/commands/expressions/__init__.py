"""Arithmetic on numbers and datasets, with errors carried through. The text is read here, and never run as code."""

from instrument.commands.expressions.evaluating import evaluated, number_from
from instrument.commands.expressions.reading import Expression, Formula

__all__ = ["Expression", "Formula", "evaluated", "number_from"]
