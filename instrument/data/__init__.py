"""The immutable types that every reduction takes and gives. Private, but for what `instrument` exports."""

from instrument.data.datasets import Array, Curve, Dataset, Run, Spectrum, Trace

__all__ = ["Array", "Curve", "Dataset", "Run", "Spectrum", "Trace"]
