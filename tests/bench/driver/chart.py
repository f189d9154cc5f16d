# SPDX-License-Identifier: LGPL-2.1-or-later
"""The README's chart: fast mode and the peers against glibc, on a logarithmic axis."""

import math
from dataclasses import dataclass
from html import escape

from figures import Figure, ranked, ratio
from process import BenchError
from results import Cell, Results
from wording import times

WIDTH, LEFT, RIGHT, TOP, ROW_HEIGHT, BOTTOM = 880, 300, 805, 92, 32, 54
INK, FAINT, GRID, SHIM = "#1f2328", "#656d76", "#e4e7eb", "#2f7ed8"
TICKS = [0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]

# Each peer's label, colour and outline: shapes too, for readers who cannot tell the colours.
MARKS = {
    "adaptive": ("glibc adaptive", "#57606a", "m-4 -4h8v8h-8z"),
    "nsync": ("nsync", "#e8850c", "m0 -5.5l5.5 9.5h-11z"),
    "abseil": ("Abseil", "#a347ba", "m0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z"),
}


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    def x(self, value: float) -> float:
        return LEFT + (RIGHT - LEFT) * math.log(value / self.low) / math.log(self.high / self.low)


def text(x: float, y: float, words: str, colour: str = INK, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{escape(words)}</text>'


def opening(width: int, height: int, title: str) -> list[str]:
    return [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-size="13" '
            'font-family="Helvetica, Arial, sans-serif">',
            f"<title>{escape(title)}</title>",
            '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
            text(20, 30, title, INK, 'font-size="17" font-weight="bold"')]


def bar(x1: float, x2: float, y: float) -> str:
    return (f'<rect x="{min(x1, x2):.1f}" y="{y - 7}" width="{max(abs(x2 - x1), 1):.1f}" '
            f'height="14" fill="{SHIM}"/>')


def mark(peer: str, x: float, y: float) -> str:
    _, colour, outline = MARKS[peer]
    return f'<path d="M{x:.1f} {y}{outline}" fill="{colour}" stroke="#fff"/>'


def legend(y: int) -> list[str]:
    parts = [bar(LEFT, LEFT + 22, y), text(LEFT + 28, y + 4, "aqsshim")]
    x = LEFT + 108
    for peer, (label, _, _) in MARKS.items():
        parts += [mark(peer, x, y), text(x + 11, y + 4, label)]
        x += 38 + 7 * len(label)
    return parts


def grid(axis: Axis, bottom: int) -> list[str]:
    parts = []
    for tick in (tick for tick in TICKS if axis.low <= tick <= axis.high):
        x, is_glibc = axis.x(tick), tick == 1
        parts += [f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="{INK if is_glibc else GRID}"/>',
                  text(x, bottom + 17, "glibc" if is_glibc else f"{tick:g}x",
                       INK if is_glibc else FAINT, 'text-anchor="middle" font-size="12"')]
    return parts


def plot(cell: Cell, remark: str, shim: Figure, axis: Axis, y: int) -> list[str]:
    parts = [text(LEFT - 14, y + 4, cell.row.title + remark, style='text-anchor="end"'),
             bar(axis.x(1), axis.x(shim.median), y),
             text(WIDTH - 20, y + 4, times(shim), SHIM, 'text-anchor="end" font-weight="bold"')]
    for lane, peer in enumerate(MARKS):
        if figure := ratio(cell, peer):
            parts.append(mark(peer, axis.x(figure.median), y + 6 * (lane - 1)))
    return parts


def render(results: Results) -> str:
    """The headline rows, with the best and the worst of all, the fastest first."""
    order = ranked(results.cells)
    if not order:
        raise BenchError("the chart needs fast mode's rows on the idle machine")
    remarks = {order[-1].name: " (best)", order[0].name: " (worst)"}
    shown = [(cell, shim) for cell in reversed(order)
             if (cell.row.headline or cell.name in remarks) and (shim := ratio(cell, "fast"))]
    values = [figure.median for cell, _ in shown for name in ("fast", *MARKS)
              if (figure := ratio(cell, name))]
    axis = Axis(min(1, *values) / 1.25, max(2, *values) * 1.15)
    bottom = TOP + ROW_HEIGHT * len(shown)
    parts = [
        *opening(WIDTH, bottom + BOTTOM, "Throughput as a multiple of glibc's"),
        text(20, 50, "Further right is faster. Logarithmic scale; medians of paired runs.", FAINT),
        *legend(TOP - 17),
        *grid(axis, bottom),
    ]
    for index, (cell, shim) in enumerate(shown):
        parts += plot(cell, remarks.get(cell.name, ""), shim, axis,
                      TOP + ROW_HEIGHT * index + ROW_HEIGHT // 2)
    parts.append(text(20, bottom + BOTTOM - 12,
                      f"{results.machine}. A peer is left out of the rows that it cannot run.",
                      FAINT, 'font-size="11"'))
    return "\n".join([*parts, "</svg>", ""])
