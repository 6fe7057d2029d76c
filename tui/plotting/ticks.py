"""Round values along an axis, and short labels for them. Decimal keeps 0.3 from becoming 0.30000000000000004."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tui.plotting.scale import Scale

_PLAIN_LENGTH = 7
_MOST_DIGITS = 6


@dataclass(frozen=True)
class Ticks:
    """Where there is a `base`, such as "+1e6", each label is what the value adds to it."""

    values: Sequence[float] = ()
    labels: Sequence[str] = ()
    base: str = ""


def round_steps(least: float) -> Iterator[Decimal]:
    """1, 2 and 5 times the powers of ten, upwards from the first that is at least `least`."""
    exponent = math.floor(math.log10(least))
    while True:
        for digit in (1, 2, 5):
            if float(step := Decimal(digit).scaleb(exponent)) >= least:
                yield step
        exponent += 1


def multiples(step: Decimal, scale: Scale) -> list[Decimal]:
    first, last = math.ceil(Decimal(repr(scale.low)) / step), math.floor(Decimal(repr(scale.high)) / step)
    return [count * step for count in range(first, last + 1)]


def labelled(values: Sequence[Decimal]) -> Ticks:
    """Label ascending values in one notation."""
    places = [float(value) for value in values]
    if len(values) < 2 or max(map(abs, values)).adjusted() - _last_place(values) < _MOST_DIGITS:
        return Ticks(places, _spell(values))
    unit = Decimal(1).scaleb((values[-1] - values[0]).adjusted() + 2)
    base = round(values[0] / unit) * unit
    return Ticks(places, [_signed(label) for label in _spell([value - base for value in values])], _signed(short(base)))


def short(value: Decimal) -> str:
    """One number, exactly, in the notation that suits it."""
    plain = f"{value.normalize():f}"
    return plain if len(plain.lstrip("-")) < _PLAIN_LENGTH else min(plain, _scientific(value), key=len)


def _last_place(values: Sequence[Decimal]) -> int:
    return min((int(value.normalize().as_tuple().exponent) for value in values if value), default=0)


def _spell(values: Sequence[Decimal]) -> list[str]:
    decimals = max(0, -_last_place(values))
    plain = [f"{value:.{decimals}f}" if value else "0" for value in values]
    if all(len(label.lstrip("-")) < _PLAIN_LENGTH for label in plain):
        return plain
    return min(plain, [_scientific(value) for value in values], key=lambda labels: max(map(len, labels)))


def _scientific(value: Decimal) -> str:
    return f"{value.normalize():e}".replace("e+", "e") if value else "0"


def _signed(label: str) -> str:
    return label if label.startswith("-") or label == "0" else f"+{label}"
