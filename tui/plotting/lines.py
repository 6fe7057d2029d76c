"""Curves and scatters on shared axes."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from rich.style import Style

from tui.plotting import y_axis
from tui.plotting.annotations import Baseline, Lettering, Mark
from tui.plotting.arrays import Floats, Mask
from tui.plotting.canvas import Canvas
from tui.plotting.curves import Curve, baseline_dots
from tui.plotting.dots import ACROSS, Dots, characters
from tui.plotting.drawing import Drawing
from tui.plotting.frame import Frame, data_rows, hint, usual_columns
from tui.plotting.look import Look
from tui.plotting.scale import LARGEST, Scale, clamp
from tui.plotting.series import Series
from tui.plotting.ticks import Ticks, round_steps, short
from tui.plotting.window import Window

_DIM = Style(dim=True)
_ROWS_FOR_HEADROOM = 7


def draw_lines(
    series: Sequence[Series],
    width: int,
    height: int,
    look: Look,
    *,
    x_unit: str,
    y_unit: str,
    x_range: tuple[float, float] | None = None,
    y_range: tuple[float, float] | None = None,
    cursor: float | None = None,
    marks: Sequence[Mark] = (),
    baselines: Sequence[Baseline] = (),
    tags: Sequence[str] = (),
    offset: bool = False,
    axes: bool = True,
    empty: str = "",
) -> Drawing:
    """Draw series in exactly `width` × `height` cells.

    A range left out fits the data. `offset` raises each series a round step above the one before, and says by how
    much; the y labels, `marks` and `baselines` belong to the first. `empty` is shown when no series has a point.
    Several series are told apart by their `tags`, or else by their numbers.
    """
    if width < 1 or height < 1 or not (any(len(one.x) for one in series) or (x_range and not empty)):
        return hint(width, height, look, empty)

    x = Scale.covering(*x_range) if x_range else _x_extent(series)
    rows = data_rows(height, axes)

    # The labels' width sets the columns, and the data set the labels: guess, and cut again only if wrong.
    windows = [Window(one, x, usual_columns(width, axes) * ACROSS) for one in series]
    extents = [window.extent() for window in windows]
    step = _stacking_step(np.concatenate(extents)) if offset and len(series) > 1 else Decimal(0)
    shifts = [clamp(float(step * index)) for index in range(len(series))]
    if y_range:
        y = Scale.covering(*y_range)
        ticks = y_axis.within(y, rows)
    else:
        ends = [
            float(end) + shift
            for values, shift in zip(extents, shifts, strict=True)
            if len(values)
            for end in (values.min(), values.max())
        ]
        y, ticks = _fit(ends, rows, headroom=bool(marks), markers=any(window.sparse for window in windows))

    frame = Frame(width, height, look, y, ticks, y_unit, axes=axes)
    area = frame.area
    if windows and windows[0].width != area.width * ACROSS:
        windows = [Window(one, x, area.width * ACROSS) for one in series]
    curves = [Curve(window, shift, y, rows) for window, shift in zip(windows, shifts, strict=True)]

    cells = _ink(area, look, curves, baseline_dots(baselines, x, y, area.width, rows))
    lettering = Lettering(area)
    frame.draw_cursor(x, cursor)
    if len(curves) > 1:
        _tag(lettering, look, curves, cells, tags)
    if step:
        lettering.corner(f"+{short(step)} each", look.axis)
    if curves and marks:
        _label_peaks(lettering, look, curves[0], cells[0], marks)
    return frame.finish(x, x_unit)


def _x_extent(series: Sequence[Series]) -> Scale:
    filled = [one for one in series if len(one.x)]
    extent = Scale.covering(min(one.x[0] for one in filled), max(one.x[-1] for one in filled))
    # The edge would cut the end markers of a scatter in half.
    return extent.padded(0.03, 0.03) if any(one.points for one in filled) else extent


def _stacking_step(values: Floats) -> Decimal:
    spread = Scale.covering(values.min(), values.max()) if len(values) else Scale(0.0, 1.0)
    return next(round_steps(min(spread.half_span * 0.6, LARGEST / 100)))


def _fit(values: list[float], rows: int, *, headroom: bool, markers: bool) -> tuple[Scale, Ticks]:
    data = Scale.covering(min(values, default=0.0), max(values, default=1.0))
    below = 0.25 / rows if markers else 0.0
    above = 1 / (rows - 1) if headroom and rows >= _ROWS_FOR_HEADROOM else below
    return y_axis.fitted(data.padded(below, above), rows)


def _ink(area: Canvas, look: Look, curves: Sequence[Curve], baselines: Dots) -> list[Mask]:
    """Draw everything made of dots, and return the cells of each curve."""
    layers = [curve.dots(look.ascii).patterns() for curve in curves]
    cells = [layer > 0 for layer in layers]
    feet = baselines.patterns()
    patterns = np.bitwise_or.reduce([feet, *layers])
    # A fitted line breaks around a marker, which would otherwise stand out by its colour alone.
    if markers := [layer for layer, curve in zip(layers, curves, strict=True) if curve.window.sparse]:
        marked = np.bitwise_or.reduce(markers)
        patterns = np.where(marked > 0, marked, patterns)
    glyphs = characters(patterns, look.ascii)
    area.paint(feet > 0, glyphs, look.axis + _DIM)

    # A cell has one colour: a scatter's wins over a line's, and an earlier series' over a later one's.
    order = sorted(range(len(curves)), key=lambda index: (curves[index].window.series.points, -index))
    for index in order:
        area.paint(cells[index], glyphs, look.ink_of(index))
    for index in order:
        for glyph, rows, columns in curves[index].glyphs(look.ascii):
            if len(rows):
                where = np.zeros_like(cells[index])
                where[rows, columns] = True
                area.paint(where, look.glyph(glyph), look.ink_of(index))
    return cells


def _tag(lettering: Lettering, look: Look, curves: Sequence[Curve], cells: Sequence[Mask], tags: Sequence[str]) -> None:
    for index, (curve, own) in enumerate(zip(curves, cells, strict=True)):
        if not own.any():
            continue
        row = int(own.any(axis=1).argmax())
        columns = np.flatnonzero(own[row])
        column = int(columns[curve.tops()[columns].argmax()])
        lettering.near(row, column, look.spell(tags[index]) if tags else str(index + 1), look.ink_of(index))


def _label_peaks(lettering: Lettering, look: Look, curve: Curve, own: Mask, marks: Sequence[Mark]) -> None:
    x, columns, tops = curve.window.scale, own.shape[1], curve.tops()
    rows, drawn = own.argmax(axis=0).tolist(), np.asarray(own.any(axis=0))
    shown = [mark for mark in marks if x.holds(mark.x)]
    peaks = zip(x.bins([mark.x for mark in shown], columns).tolist(), shown, strict=True)
    for column, mark in sorted(peaks, key=lambda peak: (rows[peak[0]], -tops[peak[0]])):
        # Of several peaks in one column only one can be pointed at.
        if drawn[column] and lettering.above(rows[column], column, look.spell(mark.label), look.text):
            drawn[column] = False
