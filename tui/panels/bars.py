"""The lines at the top and the bottom of the screen, and the prompt's sign."""

from pathlib import PurePath

from tui.panels.panel import Drawn, Row, cut, width_of

_KEYS = (
    *(("F1", "help"), ("F2", "parameters"), ("F3", "cursor"), ("F4", "data"), ("F5", "enlarge")),
    *(("F6", "keys"), ("^P", "commands"), ("^Q", "quit")),
)


class Header(Drawn):
    place = ""  # shown in place of the journal's path, as in a replay

    def rows(self, width: int, height: int) -> list[Row]:
        piece, state = self.skin.piece, self.state
        left = [piece(" labtty ", "focus")]
        for name in state.bench.get("benches", ()):
            left.append(piece(f" [{name}]", "strong") if name == state.bench["name"] else piece(f" {name}", "quiet"))
        room = width - width_of(left) - 6
        path, fault = state.prompt.get("journal") or state.opening.get("journal"), state.prompt.get("fault")
        if fault:
            right = [piece(cut(f"NOT RECORDED: {fault}", max(room + 3, 12)) + " ", "error")]
        elif self.place or not state.opening:
            right = [piece(cut(self.place, room) + " ", "accent")]
        elif path is None or state.prompt.get("unrecorded"):
            right = [piece("NOT RECORDED ", "error")]
        else:
            shown = path if len(path) <= room * 2 // 3 else PurePath(path).name
            right = [piece("● ", "accent"), piece(cut(shown, room) + " ", "quiet")]
        current = (state.shelf.current if state.has_data else None) or ""
        middle = cut(current, room - width_of(right))
        left.append(piece(" " * max(3, (width - len(middle)) // 2 - width_of(left) - width_of(right) // 2) + middle))
        return [self.spread(left, right, width)]


class Footer(Drawn):
    hint = ""

    def _keys(self, keys: list[tuple[str, str]], width: int) -> Row:
        """As many keys as fit, with their words cut shorter if that lets all of them in."""
        piece = self.skin.piece
        for longest, gap in ((20, "  "), (20, " "), (6, " "), (4, " "), (3, " ")):
            row = [piece(" ")]
            for key, word in keys:
                row += [piece(key, "accent"), piece(f" {word[:longest].strip()}{gap}", "quiet")]
            if width_of(row) <= width + len(gap):
                break
        return row

    def rows(self, width: int, height: int) -> list[Row]:
        if self.hint:
            return self.marked_up_lines([f" {self.hint}"], "quiet")
        keymap = self.state.prompt.get("keymap")
        if self.state.prompt.get("question"):
            return [self._keys([("Enter", "answers"), ("Esc", "leaves the dialogue")], width)]
        if not keymap:
            return [self._keys(list(_KEYS), width)]
        words: dict[str, str] = {}
        for key, (_, word) in keymap["keys"].items():
            words[word] = words.get(word, "") + key.upper()
        return [self._keys([*((key, word) for word, key in words.items()), ("Esc", "off")], width)]


class Sign(Drawn):
    @property
    def text(self) -> str:
        prompt = self.state.prompt
        keymap = prompt.get("keymap")
        sign = prompt.get("question") or (f"{keymap['name']} key (Space to type a line)>" if keymap else ">")
        return self.skin.piece(f" {sign} ").text

    def rows(self, width: int, height: int) -> list[Row]:
        return [[self.skin.piece(self.text, "focus")]]
