"""Repeat the experiments of Ghassami, Salehkaleybar and Kiyavash (2017): see docs/method.md."""

import argparse
from pathlib import Path

import pandas as pd
import paper_ecoli
import paper_figures
import paper_trees

from probal_graphdb.errors import InputError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ecoli", type=Path, help="the E. coli network, in any format probal reads")
    parser.add_argument("--trees", type=int, default=1000, help="for each point (default: 1000)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "docs/images")
    asked = parser.parse_args()
    if asked.trees < 2:
        parser.error("--trees must be 2 or more.")
    asked.output.mkdir(parents=True, exist_ok=True)
    try:
        ecoli = _saved(pd.DataFrame(paper_ecoli.measure(asked.ecoli)), asked.output / "paper-ecoli")
    except InputError as error:
        parser.error(str(error))
    paper_figures.draw_ecoli(ecoli, asked.output / "paper-ecoli.png")
    trees = pd.DataFrame(paper_trees.measure(asked.trees, asked.seed))
    _saved(trees, asked.output / "paper-trees")
    paper_figures.draw_trees(trees, asked.output / "paper-trees.png")


def _saved(table: pd.DataFrame, stem: Path) -> pd.DataFrame:
    table.round(4).to_csv(stem.with_suffix(".csv"), index=False)
    print(f"Wrote {stem}.csv", flush=True)
    return table


if __name__ == "__main__":
    main()
