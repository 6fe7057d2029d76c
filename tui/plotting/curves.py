"""The drawing of one series, or of baselines, into dots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tui.plotting.annotations import Baseline
from tui.plotting.arrays import Floats, Indices
from tui.plotting.dots import ACROSS, UP, Dots
from tui.plotting.scale import Scale
from tui.plotting.window import Window, interpolate

# A diamond, since one braille dot is easily missed.
_MARKER = ((-1, 0), (1, 0), (0, -1), (0, 1))
_DOTS_PER_MARKER = 4


@dataclass(frozen=True)
class Curve:
    """A window of a series, raised by `shift`, on a y scale `rows` cells tall."""

    window: Window
    shift: float
    scale: Scale
    rows: int

    def dots(self, ascii: bool) -> Dots:
        window = self.window
        dots = Dots(window.width // ACROSS, self.rows)
        if window.series.points:
            self._scatter(dots, markers=not ascii)
        else:
            x0, y0, x1, y1 = window.joins()
            dots.strokes(x0, self._heights(y0), x1, self._heights(y1))
            dots.uprights(window.columns, self._heights(window.low), self._heights(window.high))
        return dots

    def glyphs(self, ascii: bool) -> Iterator[tuple[str, Indices, Indices]]:
        """Each character that goes on top of the dots, with the rows and columns of its cells."""
        window, series = self.window, self.window.series
        if ascii and window.sparse:
            columns, values = window.scatter()
            heights = self._heights(values)
            seen = (heights >= 0) & (heights <= self.rows * UP)
            yield "o", self._rows(values[seen]), columns[seen] // ACROSS
        if series.ceiling is not None:
            over = window.high >= series.ceiling
            yield "▲", self._rows(window.high[over]), window.columns[over] // ACROSS
        for glyph, row, indices in zip("↓↑", (self.rows - 1, 0), series.infinities, strict=True):
            columns = window.columns_holding(indices) // ACROSS
            yield glyph, np.full_like(columns, row), columns

    def tops(self) -> Floats:
        """The greatest value in each column of cells; minus infinity where there is none."""
        tops = np.full(self.window.width // ACROSS, -np.inf)
        np.fmax.at(tops, self.window.columns // ACROSS, self.window.high)
        return tops

    def _rows(self, values: ArrayLike) -> Indices:
        return self.rows - 1 - np.clip(self._heights(values) // UP, 0, self.rows - 1).astype(np.intp)

    def _heights(self, values: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.scale.position(np.add(values, self.shift), self.rows * UP)

    def _scatter(self, dots: Dots, *, markers: bool) -> None:
        columns, values = self.window.scatter()
        heights = self._heights(values)
        dots.points(columns, heights)
        bars, low, high = self.window.error_bars()
        low, high = self._heights(low), self._heights(high)
        dots.uprights(bars, low, high)
        if markers and self.window.count * _DOTS_PER_MARKER <= dots.width:
            for across, up in _MARKER:
                dots.points(columns + across, heights + up)
            # Caps on a short bar would merge with the marker.
            tall = high - low >= 5
            for across in (-1, 1):
                dots.points(bars[tall] + across, low[tall])
                dots.points(bars[tall] + across, high[tall])


def baseline_dots(baselines: Sequence[Baseline], x: Scale, y: Scale, columns: int, rows: int) -> Dots:
    dots = Dots(columns, rows)
    clipped = []
    for line in baselines:
        (x0, y0), (x1, y1) = sorted([(float(line.x0), float(line.y0)), (float(line.x1), float(line.y1))])
        if all(map(math.isfinite, (x0, y0, x1, y1))) and x0 <= x.high and x1 >= x.low:
            left = y0 if x.holds(x0) else interpolate(x.low, x0, y0, x1, y1)
            right = y1 if x.holds(x1) else interpolate(x.high, x0, y0, x1, y1)
            clipped.append((x0, x1, left, right))
    if clipped:
        table = np.array(clipped).T
        ends, heights = x.bins(table[:2], dots.width), y.position(table[2:], dots.height)
        dots.strokes(ends[0], heights[0], ends[1], heights[1])
        real = (table[:2] >= x.low) & (table[:2] <= x.high)
        dots.uprights(ends[real], heights[real] - 1, heights[real] + 1)
    return dots
