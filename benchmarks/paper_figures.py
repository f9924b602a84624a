"""Draw the tables of paper_trees and paper_ecoli."""

from itertools import product
from pathlib import Path
from string import ascii_lowercase

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from paper_trees import FIXED_BUDGET, FIXED_SIZE, MODELS, PRIORS

_PROBAL = {"color": "#d55e00", "marker": "s", "markersize": 4, "linestyle": "--"}
_OPTIMUM = {"color": "#0072b2", "marker": "o", "markersize": 4}
_DOTS_PER_INCH = 120


def draw_trees(table: pd.DataFrame, file: Path) -> None:
    """The paper's layout: by size above, by budget below."""
    figure = Figure(figsize=(13, 6.4), layout="constrained")
    rows = (
        ("size", f"Vertices (budget {FIXED_BUDGET})", table[table.budget == FIXED_BUDGET]),
        ("budget", f"Budget ({FIXED_SIZE} vertices)", table[table["size"] == FIXED_SIZE]),
    )
    panels = zip(
        figure.subplots(2, 4, sharey="row").flat, product(rows, PRIORS, MODELS), strict=True
    )
    for letter, (axes, ((by, label, row), prior, model)) in zip(
        ascii_lowercase, panels, strict=False
    ):
        points = row[(row.prior == prior) & (row.model == model)]
        for name, style in (("ProBal", _PROBAL), ("Optimum", _OPTIMUM)):
            loss, error = points[name.lower()], points[f"{name.lower()}_error"]
            axes.errorbar(points[by], loss, 1.96 * error, label=name, **style)
        _finish(axes, f"({letter}) {model}, {prior} prior", label)
    for axes in figure.axes[::4]:
        axes.set_ylabel("Average loss (edges)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(file, dpi=_DOTS_PER_INCH)


def draw_ecoli(table: pd.DataFrame, file: Path) -> None:
    figure = Figure(figsize=(11, 7), layout="constrained")
    probal, optimum = table[table.method == "probal"], table[table.method == "optimal"]
    wholes = (("edges", "all {:,} edges"), ("undirected", "the {:,} undirected edges"))
    for (left, right), (column, words) in zip(
        figure.subplots(2, 2, sharey="row"), wholes, strict=True
    ):
        whole = table[column].iloc[0]
        left.plot(probal.budget, probal.loss / whole, label="ProBal", **_PROBAL)
        left.plot(
            probal.budget,
            probal.loss_outside_cysts / whole,
            label="ProBal, edges inside cysts not counted",
            **_PROBAL | {"markerfacecolor": "white", "linestyle": ":"},
        )
        _finish(left, "A cyst is one experiment", "Experiments")
        right.plot(probal.genes, probal.loss / whole, label="ProBal", **_PROBAL | {"linestyle": ""})
        right.plot(optimum.genes, optimum.loss / whole, label="Optimum", color=_OPTIMUM["color"])
        _finish(right, "Every gene is one experiment", "Genes perturbed")
        left.set_ylabel(f"Average loss, as a share of\n{words.format(whole)}")
        for axes in (left, right):
            axes.axhline(0.05, color="0.4", linewidth=0.8, label="95% recovered")
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            axes.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], nbins=6))
            axes.legend(frameon=False)
    figure.savefig(file, dpi=_DOTS_PER_INCH)


def _finish(axes: Axes, title: str, label: str) -> None:
    axes.set_title(title, fontsize=10, loc="left")
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.update_datalim([(0, 0)], updatex=False)
