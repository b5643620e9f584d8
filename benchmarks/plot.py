"""Plots each solver's optimality gap against time: plot.py TRACES.json PICTURE.png.

Run it in the third-party solvers' environment (peers-requirements.txt), which has matplotlib.
"""

import json
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure

COLUMNS = 4
PROVED = 0.003
"""The height at which a gap of zero is drawn, since the logarithmic axis has no zero."""
COLOURS = {"Shelflist": "#146c43", "CP-SAT": "#3b7dc4", "HiGHS": "#e08a1e", "z3": "#a463c9"}


def main() -> None:
    results = json.loads(Path(sys.argv[1]).read_text())
    end = max(points[-1][0] for traces in results.values() for name, points in traces.items() if name == "Shelflist")
    figure = Figure(figsize=(12, 2.2 * math.ceil(len(results) / COLUMNS) + 0.8), layout="constrained")
    for index, (problem, traces) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(math.ceil(len(results) / COLUMNS), COLUMNS, index)
        for name, points in traces.items():
            measured = [(max(at, 0.001), 100 * (bound / profit - 1)) for at, profit, bound in points if profit]
            curve = [(at, max(2 * PROVED, gap) if gap > 0 else PROVED) for at, gap in measured]
            curve = curve[: 1 + sum(gap > PROVED for _, gap in curve)]
            curve += [(max(end, at), gap) for at, gap in curve[-1:] if gap > PROVED]
            times, gaps = [at for at, _ in curve], [gap for _, gap in curve]
            style = {"color": COLOURS[name], "linewidth": 2.2 if name == "Shelflist" else 1.3}
            axes.step(
                times,
                gaps,
                where="post",
                label=name,
                marker="o",
                markersize=4,
                markevery=[-1] if curve else [],
                **style,
            )
        axes.set(xscale="log", yscale="log", xlim=(0.0008, 2.5 * end), ylim=(PROVED / 1.5, 200))
        axes.set_yticks([PROVED, 0.1, 1, 10, 100], ["proved", "0.1%", "1%", "10%", "100%"])
        axes.set_xticks([0.001, 0.01, 0.1, 1, 10], ["1 ms", "10 ms", "0.1 s", "1 s", "10 s"])
        axes.set_title(problem, fontsize=10)
        axes.minorticks_off()
        axes.grid(alpha=0.25)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    figure.supylabel("Gap between shelf and bound")
    figure.savefig(sys.argv[2], dpi=90)


if __name__ == "__main__":
    main()
