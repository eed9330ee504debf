"""A chart as SVG. Importing matplotlib alone would take longer than the whole report."""

import math
from collections.abc import Iterator, Sequence

from discovery.output.report.curves import TONES, X_TITLE, Y_TITLE, Chart, Curve, Mark
from erel.drawing.picture import INK, PAPER, SOFT_INK
from erel.drawing.text import FONT, escape, width, wrap

_FONT_SIZE = 11.5
_ROW = 17
_LEFT, _TOP, _RIGHT = 44, 26, 10


def chart_svg(
    chart: Chart, across: int = 720, down: int = 380, stops: Sequence[tuple[int, float]] = ()
) -> str:
    """The chart, `across` pixels wide with a plot `down` pixels high and the legend below it.

    stops: the size and bits of the models that a reader can select; each gets a dot.
    """
    plot = _Plot(chart, across - _LEFT - _RIGHT, down)
    legend, height = _legend(chart.curves, across, _TOP + down + 56)
    # An inner SVG clips the curves without the id that a clip path would need.
    window = (
        f'x="{_LEFT}" y="{_TOP}" width="{plot.across}" height="{down}" '
        f'viewBox="{_LEFT} {_TOP} {plot.across} {down}"'
    )
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{height}" '
            f'viewBox="0 0 {across} {height}" font-family="{FONT}" font-size="{_FONT_SIZE}" '
            f'fill="{SOFT_INK}" role="img" aria-label="{escape(chart.title)}">',
            f'<rect class="paper" width="{across}" height="{height}" fill="{PAPER}"/>',
            *plot.axes(),
            f"<svg {window}>",
            *map(plot.curve, reversed(chart.curves)),
            "</svg>",
            *(plot.stop(i, *stop) for i, stop in enumerate(stops) if plot.holds(*stop)),
            *plot.marks(),
            *legend,
            "</svg>\n",
        ]
    )


def ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    """At most about `most` round numbers between low and high."""
    rough = max((high - low) / most, least_step)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    return [step * i for i in range(math.ceil(max(low, 0) / step), math.floor(high / step) + 1)]


class _Plot:
    def __init__(self, chart: Chart, across: int, down: int) -> None:
        self.chart, self.across, self.down = chart, across, down

    def x(self, size: float) -> float:
        low, high = self.chart.sizes
        return round(_LEFT + self.across * (size - low) / (high - low), 1)

    def y(self, bits: float) -> float:
        low, high = self.chart.bits
        return round(_TOP + self.down * (high - bits) / (high - low), 1)

    def holds(self, size: float, bits: float) -> bool:
        (left, right), (low, high) = self.chart.sizes, self.chart.bits
        return left <= size <= right and low <= bits <= high

    def axes(self) -> Iterator[str]:
        bottom = _TOP + self.down
        for bits in ticks(*self.chart.bits, self.down // 26):
            y = self.y(bits)
            yield f'<path class="grid" d="M{_LEFT},{y}h{self.across}" stroke="#e6eaf0"/>'
            yield f'<text x="{_LEFT - 7}" y="{y + 4:.1f}" text-anchor="end">{bits:g}</text>'
        for size in ticks(*self.chart.sizes, self.across // 50, least_step=1):
            x = self.x(size)
            yield f'<path class="axis" d="M{x},{bottom}v4" stroke="#aab3c0"/>'
            yield f'<text x="{x}" y="{bottom + 17}" text-anchor="middle">{size:g}</text>'
        yield f'<path class="axis" d="M{_LEFT},{bottom}h{self.across}" stroke="#aab3c0"/>'
        yield f'<text x="8" y="15">{Y_TITLE}</text>'
        middle = _LEFT + self.across / 2
        yield f'<text x="{middle}" y="{bottom + 33}" text-anchor="middle">{X_TITLE}</text>'

    def curve(self, curve: Curve) -> str:
        points = curve.until(self.chart.sizes[1])
        if not points:
            return ""
        (size, bits), *rest = points
        steps = "".join(f"H{self.x(size)}V{self.y(bits)}" for size, bits in rest)
        return _stroke(curve, f"M{self.x(size)},{self.y(bits)}{steps}")

    def stop(self, index: int, size: int, bits: float) -> str:
        return (
            f'<circle class="stop" data-model="{index}" cx="{self.x(size)}" cy="{self.y(bits)}" '
            'r="2.8"/>'
        )

    def marks(self) -> Iterator[str]:
        taken: list[tuple[float, float, float]] = []
        for curve in self.chart.curves:
            if curve.is_named:
                yield self._name_of_level(curve, taken)
        for mark in self.chart.marks:
            if self.holds(mark.size, mark.bits):
                yield self._mark(mark, taken)

    def _name_of_level(self, line: Curve, taken: list[tuple[float, float, float]]) -> str:
        """A level line's name over its left end, unless the first curve runs through there."""
        y, half = self.y(line.points[0][1]), width(line.name, _FONT_SIZE) / 2
        middle, points = _LEFT + 3 + half, self.chart.curves[0].points
        # A pick's name on this line would pass for the line's.
        taken.append((_LEFT, y + 4, math.inf))
        if any(self.x(size) < middle + half and self.y(bits) > y - _ROW for size, bits in points):
            return ""
        taken.append((middle, y - 4, half))
        return f'<g class="mark">{_name(line.name, middle, y - 4)}</g>'

    def _mark(self, mark: Mark, taken: list[tuple[float, float, float]]) -> str:
        """The mark with its name on a leader, at a height where no earlier name is `taken`."""
        x, y = self.x(mark.size), self.y(mark.bits)
        (name,) = wrap(mark.name, _FONT_SIZE, 190, 1)
        half = width(name, _FONT_SIZE) / 2 + 3
        middle = min(max(x, _LEFT + half), _LEFT + self.across + _RIGHT - half)
        heights = [y + rise for rise in (20, 34, -13, -27, -41, 48, -55, -69)]
        heights = [h for h in heights if _TOP + 8 < h < _TOP + self.down - 2]
        heights.sort(key=lambda h: not mark.is_pick and h > y)
        free = (
            h
            for h in heights
            if all(abs(h - b) > 13 or abs(middle - a) > half + other for a, b, other in taken)
        )
        baseline = next(free, heights[0])
        taken.append((middle, baseline, half))
        leader = f"M{x},{y}V{baseline + (3 if baseline < y else -10):.1f}"
        shape = (
            f'<circle cx="{x}" cy="{y}" r="4" fill="{PAPER}" stroke-width="1.5"/>'
            if mark.is_pick
            else f'<path d="M{x},{y}m0,-5l5,5l-5,5l-5,-5z" fill="{INK}"/>'
        )
        return (
            f'<g class="mark" stroke="{INK}"><path d="{leader}" stroke-width="0.6"/>{shape}'
            f"{_name(name, middle, baseline)}</g>"
        )


def _name(name: str, middle: float, baseline: float) -> str:
    return (
        f'<text x="{middle:.1f}" y="{baseline:.1f}" text-anchor="middle" fill="{INK}" '
        f'stroke="{PAPER}" stroke-width="3" paint-order="stroke">{escape(name)}</text>'
    )


def _stroke(curve: Curve, path: str) -> str:
    dashes = " ".join(f"{dash:g}" for dash in curve.dashes) or "none"
    return (
        f'<path class="{curve.tone}" d="{path}" fill="none" stroke="{TONES[curve.tone]}" '
        f'stroke-width="{curve.thickness}" stroke-dasharray="{dashes}" stroke-linejoin="round"/>'
    )


def _legend(curves: Sequence[Curve], across: int, top: int) -> tuple[list[str], int]:
    """The legend's entries, in as many rows as they need, and where the last row ends."""
    entries, x, y = [], 8, top
    for curve in curves:
        room = round(width(curve.name, _FONT_SIZE)) + 25
        if x + room > across:
            x, y = 8, y + _ROW
        sample = _stroke(curve, f"M{x},{y - 4}h20")
        entries.append(f'{sample}<text x="{x + 25}" y="{y}">{escape(curve.name)}</text>')
        x += room + 14
    return entries, y + 10
