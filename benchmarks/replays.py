"""A plan's screen, replayed on public data with only the samples that its lab would have."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import anndata
import pandas as pd

import probal_graphdb as probal

read = cache(pd.read_csv)
read_cells = cache(anndata.read_h5ad)
FILES = {  # by the data set, which is left out of the fitting as a whole
    **{
        f"DREAM4 {n}": [f"dream4_{n}/knockouts.csv", f"dream4_{n}/knockdowns.csv"]
        for n in (1, 2, 3)
    },
    "E. coli": ["precise/deletions.csv"],
    "Papalexi": ["papalexi/counts.h5ad"],
    "Sachs": ["sachs/inhibitors.csv"],
    "Yeast": ["yeast/deletions.csv"],
}


@dataclass(frozen=True)
class Screen:
    data_set: str
    file: Path

    @property
    def has_controls(self) -> bool:
        return self.data_set != "Yeast"

    @cache  # noqa: B019 (there are ten)
    def network(self, kind: str) -> probal.Network:
        return probal.read(self.file.with_name("network.csv"), kind=kind)

    @property
    def on_offer(self) -> list[str]:
        """The genes that were perturbed."""
        perturbed = set(self._labels().str.casefold())
        return [gene for gene in self.network("dag").genes if gene.casefold() in perturbed]

    def record(self, network: probal.Network, genes: list[str]) -> probal.Round:
        """From the samples of these genes, with three wild types or the screen's own controls."""
        kept = (
            self._labels().str.casefold().isin([*map(str.casefold, genes), "control", "wt", "nt"])
        )
        if self.file.suffix == ".h5ad":
            return probal.record(network, read_cells(self.file)[kept.to_numpy()].copy())
        table = read(self.file)[kept]
        if (wild := self.file.with_name("wildtypes.csv")).exists():
            table = pd.concat([read(wild)[:3], table])
        if "batch" in table:  # a lab grows controls only beside its own strains
            table = table[table["batch"].isin(table["batch"][table["perturbed"] != "WT"])]
        return probal.record(network, table, control=None if self.has_controls else "rest")

    def _labels(self) -> pd.Series:
        if self.file.suffix == ".h5ad":
            return read_cells(self.file).obs["guide"].str.replace(r"g\d+$", "", regex=True)
        return read(self.file)["perturbed"]


def screens(folder: Path) -> Iterator[Screen]:
    return (Screen(name, folder / file) for name, files in FILES.items() for file in files)
