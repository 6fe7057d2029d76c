"""The two plot panels, and their keys."""

from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.binding import Binding, BindingType

from tui.panels.panel import Panel, Row, Send, width_of
from tui.skin import Skin
from tui.state import ScreenState

if TYPE_CHECKING:
    from tui.figure import Figure


class PlotPanel(Panel, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "send('cursor {} back')"),
        Binding("right", "send('cursor {} forward')"),
        Binding("shift+left", "send('cursor {} back 1')"),
        Binding("shift+right", "send('cursor {} forward 1')"),
        Binding("up,plus,equals_sign", "send('zoom {} in')"),
        Binding("down,minus", "send('zoom {} out')"),
        Binding("0,home", "send('zoom {} all')"),
        Binding("comma,less_than_sign", "send('pan {} left')"),
        Binding("full_stop,greater_than_sign", "send('pan {} right')"),
        Binding("m", "send('map')"),
        Binding("x", "send('cursor {} off')"),
    ]

    def __init__(self, state: ScreenState, skin: Skin, pane: str) -> None:
        super().__init__(state, skin, id=pane)
        self.pane = pane
        self._figure: Figure | None = None

    def wear(self, skin: Skin) -> None:
        self._figure = None
        super().wear(skin)

    @property
    def is_empty(self) -> bool:
        return not (self.state.view and self.state.view["panes"][self.pane]["names"])

    @property
    def _called(self) -> str:
        return str(self.state.bench.get("plots", ("spectrum", "chromatogram"))[self.pane != "spectrum"])

    def _invitation(self, width: int, height: int) -> list[Row]:
        if self.state.has_data:
            lines = [f"No {self._called} is chosen."]
        elif self.pane == "spectrum":
            lines = ["To run the instrument, type", *filter(None, [self.state.bench.get("first_lines")])]
        else:
            lines = ["To open a file of your own, type `load PATH`.", "`help` lists every command."]
        rows = [row for line in lines for row in self.marked_up_lines(self.wrapped(line, width - 2), "quiet")]
        centred = [[self.skin.piece(" " * ((width - width_of(row)) // 2)), *row] for row in rows]
        return [*[[]] * ((height - len(rows)) // 2), *centred]

    def body(self, width: int, height: int) -> list[Row]:
        if self.is_empty:
            return self._invitation(width, height)
        if self._figure is None:
            # Imported late, as numpy must not delay the first frame.
            from tui.figure import Figure

            self._figure = Figure(self.state, self.skin, self.pane)
        return self._figure.draw(width, height)

    def heading(self, width: int) -> tuple[str, Row]:
        if self.is_empty or self._figure is None:
            return self._called.capitalize(), []
        return self._figure.heading(width)

    def hint(self) -> str:
        return "←→ cursor (Shift: fine)  ↑↓ zoom  , . pan  0 all  M map  F3 other plot  Esc back"

    def action_send(self, line: str) -> None:
        self.post_message(Send(line.format(self.pane)))

    def on_click(self, event: events.Click) -> None:
        x = None if self.is_empty or self._figure is None else self._figure.x_at(event.x)
        if x is not None:
            self.post_message(Send(f"cursor {self.pane} {x:.6g}"))
