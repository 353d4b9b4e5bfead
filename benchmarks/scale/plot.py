"""Processor time against size, on logarithmic axes, as an SVG."""

from collections.abc import Mapping
from math import log10

from benchmarks.scale.commands import Runs

_COLOURS = {"Import": "#1f6fb2", "Upgrade": "#b2451f", "Export": "#2e7d4f"}
_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 480, 20, 300
_SECONDS = (0.1, 1, 10, 100, 1000)


def growth_plot(by_database: Mapping[str, Mapping[int, Runs]]) -> str:
    sizes = sorted(next(iter(by_database.values())))

    def x(size: int) -> float:
        return round(
            _LEFT + (_RIGHT - _LEFT) * log10(size / sizes[0]) / log10(sizes[-1] / sizes[0]), 1
        )

    def y(seconds: float) -> float:
        share = log10(seconds / _SECONDS[0]) / log10(_SECONDS[-1] / _SECONDS[0])
        return round(_BOTTOM - (_BOTTOM - _TOP) * share, 1)

    parts = ['<rect width="680" height="350" fill="white"/>']
    for seconds in _SECONDS:
        parts.append(f'<path d="M{_LEFT} {y(seconds)}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(_text(_LEFT - 8, y(seconds) + 4, f"{seconds:,} s", "end"))
    parts += [_text(x(size), _BOTTOM + 20, f"{size:,}", "middle") for size in sizes]
    parts.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, "triples", "middle"))
    legend = _TOP + 10
    for column, (work, colour) in enumerate(_COLOURS.items()):
        for dashes, (database, runs) in zip(("none", "6 4"), by_database.items(), strict=False):
            line = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
            points = " ".join(f"{x(size)},{y(runs[size][column].cpu_seconds)}" for size in runs)
            parts.append(f'<polyline points="{points}" {line}/>')
            parts.append(f'<path d="M{_RIGHT + 20} {legend}h28" {line}/>')
            parts.append(_text(_RIGHT + 56, legend + 4, f"{work}, {database}", "start"))
            legend += 22
    return "\n".join(
        [
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 350" width="680" '
            'font-family="sans-serif" font-size="12">',
            "<title>Processor time of whole commands against the number of triples</title>",
            *parts,
            "</svg>\n",
        ]
    )


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'
