"""Finding genes by the names that people and other files give them."""

import unicodedata
from collections.abc import Sequence
from functools import cached_property

from probal_graphdb.errors import InputError
from probal_graphdb.phrases import listing, suggestions


class GeneNames:
    def __init__(self, genes: Sequence[str]) -> None:
        self.genes = genes

    def find(self, name: str) -> int:
        """The gene of this name, in any case if that leaves only one; else -1."""
        return self._exact[name] if name in self._exact else self._folded.get(_fold(name), -1)

    def __contains__(self, name: str) -> bool:
        return self.find(name) >= 0

    def has_exactly(self, name: str) -> bool:
        return name in self._exact

    def split(self, text: str) -> list[str]:
        """Split at commas, but for those inside a gene's name, as in ADE5,7."""
        names: list[str] = []
        for word in filter(None, map(str.strip, text.split(","))):
            if names and not (names[-1] in self and word in self) and f"{names[-1]},{word}" in self:
                names[-1] += f",{word}"
            else:
                names.append(word)
        return names

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {gene: at for at, gene in enumerate(self.genes)}

    @cached_property
    def _folded(self) -> dict[str, int]:
        folded: dict[str, int] = {}
        for gene, at in self._exact.items():
            key = _fold(gene)
            folded[key] = -1 if key in folded else at
        return folded


def unknown_genes(
    place: str, unknown: Sequence[str], known: GeneNames, owner: str = "the network"
) -> InputError:
    return InputError(
        f"{place}: {owner} has no gene {suggestions(unknown, known.genes)}. "
        f"Its genes are {listing(known.genes, most=3)}."
    )


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name.casefold())
