"""A fit on the screen: the data and the model in one plot, and what is left over in the other."""

from instrument.data import Curve
from instrument.lab.view import PANES
from instrument.lab.workspace import Workspace

_FEW_POINTS = 100


def show_fit(data: Workspace, name: str, model: Curve, residual: Curve) -> None:
    """Keep the datasets `fit` and `residual` in place of the last ones. The current dataset stays current."""
    fit, left = data.show_live("fit", model, use=False), data.show_live("residual", residual, use=False)
    if data[name].x.size <= _FEW_POINTS:
        data.annotate(name, points=True)
    data.annotate(left, points=residual.x.size <= _FEW_POINTS)
    view = data.view
    view.active = view.pane_for(name)
    for pane in PANES:
        view.fill(pane, [name, fit] if pane == view.active else [left])
        view.panes[pane].map = view.panes[pane].offset = False
