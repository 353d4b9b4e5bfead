"""The geometry of the plots that are drawn in SVG."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

WIDTH, HEIGHT = 1000, 200


class StepPlot(NamedTuple):
    line: str
    area: str
    top: int
    start: datetime
    end: datetime


def step_plot(points: Sequence[tuple[datetime, int]], until: datetime) -> StepPlot:
    """The line and area of values over time. Each holds until the next, and the last `until`."""
    start, top = points[0][0], max(value for _, value in points)
    seconds = max((until - start).total_seconds(), 1)
    line = f"M0 {HEIGHT}"
    for time, value in points:
        x = WIDTH * (time - start).total_seconds() / seconds
        line += f"H{x:.1f}V{HEIGHT * (1 - value / (top or 1)):.1f}"
    line += f"H{WIDTH}"
    return StepPlot(line, f"{line}V{HEIGHT}Z", top, start, until)
