"""The plot of scores against how often they were right."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.ranking.measures import First, calibration

FEWEST = 30
"""A band with fewer suggestions than this says too little to be drawn."""


def plot(path: Path, panels: Mapping[str, Mapping[str, Sequence[First]]]) -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    for axes, (title, groups) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        axes.fill_between([0, 1], [-0.1, 0.9], [0.1, 1.1], color="0.9", label="within ten points")
        fields = list(dict.fromkeys(name.partition(",")[0] for name in groups))
        for name, firsts in groups.items():
            points = [point[:2] for point in calibration(firsts) if point[2] >= FEWEST]
            style = "s--" if ", " in name else "o-"
            colour = f"C{fields.index(name.partition(',')[0])}"
            xs, ys = [x for x, _ in points], [y for _, y in points]
            axes.plot(xs, ys, "^:" if "properties" in name else style, c=colour, label=name, ms=4)
        axes.set(
            title=title, xlabel="score of the first suggestion", xlim=(0, 1), ylim=(-0.02, 1.02)
        )
    figure.axes[0].set_ylabel("share that is right")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=100)
