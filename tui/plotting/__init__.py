"""Plots as rows of Rich segments. Pure functions of arrays and a size: no widgets, no instrument."""

from tui.plotting.annotations import Baseline, Mark
from tui.plotting.drawing import Drawing
from tui.plotting.gauges import bar, sparkline
from tui.plotting.lines import draw_lines
from tui.plotting.look import Look
from tui.plotting.series import Series
from tui.plotting.shading import draw_map

__all__ = ["Baseline", "Drawing", "Look", "Mark", "Series", "bar", "draw_lines", "draw_map", "sparkline"]
