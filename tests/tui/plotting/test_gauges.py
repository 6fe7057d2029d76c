import numpy as np

from tui.plotting import bar, sparkline


def test_a_sparkline_shows_the_latest_values_on_their_own_scale():
    assert sparkline([99, *range(8)], 8, False) == "▁▂▃▄▅▆▇█"
    assert sparkline([0, np.nan, 1], 5, True) == "  _ ^"


def test_a_flat_sparkline_lies_in_the_middle():
    assert {sparkline([level] * 3, 3, False) for level in (0, 0.1, 7, -3e9)} == {"▄▄▄"}


def test_a_bar_fills_to_the_nearest_cell_and_no_further():
    assert bar(0.75, 4, False) == "███░"
    assert [bar(fraction, 4, True) for fraction in (-1, np.nan, 0.4, np.inf)] == ["----", "----", "##--", "####"]
