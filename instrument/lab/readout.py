"""What the cursor reads."""

from instrument.figures import plain, with_sd
from instrument.lab.curves import curves_of, nearest
from instrument.lab.reply import Reply
from instrument.lab.view import CHROMATOGRAM
from instrument.lab.workspace import Workspace


def read_out(data: Workspace, pane: str) -> Reply:
    x = data.view.panes[pane].cursor
    assert x is not None
    curves = curves_of(data.shelf, pane, data.view.panes[pane].names, data.view.panes[CHROMATOGRAM].cursor)
    rows, words = [], []
    for label, curve in curves:
        y, sd = nearest(curve, x)
        rows.append({"name": label, "x": x, "y": y, "sd": sd})
        words.append(f"{with_sd(y, sd)} {curve.y_unit}".strip() + f" ({label})" * (len(curves) > 1))
    return Reply(f"{plain(x)} {curves[0].curve.x_unit}".strip() + f": {', '.join(words)}", rows)
