"""A hierarchy of classes, in which a class can have several broader ones and there is no cycle."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping

from gkp_reasoner.graphs import reachable
from gkp_reasoner.taxonomy.text_format import read_hierarchy


class Taxonomy(ABC):
    """Two taxonomies are equal if they have the same classes and links."""

    def __init__(self) -> None:
        self._above: dict[str, Mapping[str, None]] = {}

    @staticmethod
    def from_text(text: str) -> Taxonomy:
        """Read lines such as `penguin, ostrich < bird < animal`. Raises TaxonomyError."""
        return _Listed(read_hierarchy(text))

    def knows(self, name: str) -> bool:
        return self._class_of(name) is not None

    def is_below(self, narrow: str, broad: str) -> bool:
        """A strict partial order, in which an unknown name is neither below nor above any other."""
        lower, upper = self._class_of(narrow), self._class_of(broad)
        if lower is None or upper is None:
            return False
        if lower not in self._above:
            self._above[lower] = reachable(self._broader(lower), self._broader)
        return upper in self._above[lower]

    @abstractmethod
    def names_starting(self, prefix: str) -> Iterator[str]: ...

    @abstractmethod
    def _class_of(self, name: str) -> str | None: ...

    @abstractmethod
    def _broader(self, taxon: str) -> Iterable[str]: ...


class _Listed(Taxonomy):
    def __init__(self, links: Mapping[str, frozenset[str]]) -> None:
        super().__init__()
        self._links = links

    def names_starting(self, prefix: str) -> Iterator[str]:
        return (name for name in self._links if name.startswith(prefix))

    def _class_of(self, name: str) -> str | None:
        return name if name in self._links else None

    def _broader(self, taxon: str) -> Iterable[str]:
        return self._links[taxon]

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, _Listed) and self._links == other._links)

    def __hash__(self) -> int:
        return len(self._links)

    def __reduce__(self) -> tuple[type[_Listed], tuple[Mapping[str, frozenset[str]]]]:
        return _Listed, (self._links,)
