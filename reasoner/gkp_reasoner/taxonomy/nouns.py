"""WordNet's nouns, from the file that scripts/pack_wordnet.py writes.

A bare word stands for one of its senses. If it stood for all, the order would not be transitive: a
penguin is a bird, and in one sense a bird is a shuttlecock. `'crane.n.05'` names any other sense.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from pathlib import Path

from gkp_reasoner.taxonomy.hierarchy import Taxonomy

NOUNS_FILE = Path(__file__).with_name("nouns.txt.gz")
_NUMBERED_SENSE = re.compile(r"(.+)\.n\.([0-9]{1,2})")


class _Nouns(Taxonomy):
    def __init__(self) -> None:
        super().__init__()
        self._classes: dict[str, str | None] = {}

    @cached_property
    def _tables(self) -> tuple[str, list[str]]:
        """The words are searched as they are: an index would take longer to build than all lookups."""
        import gzip

        words, links = gzip.decompress(NOUNS_FILE.read_bytes()).decode("ascii").split("\n=\n")
        return f"\n{words}\n", links.split("\n")

    def names_starting(self, prefix: str) -> Iterator[str]:
        return (found[1] for found in re.finditer(rf"\n(?={re.escape(prefix)})(\S+)", self._tables[0]))

    def _class_of(self, name: str) -> str | None:
        if name not in self._classes:
            self._classes[name] = self._look_up("_".join(name.lower().split()))
        return self._classes[name]

    def _look_up(self, word: str) -> str | None:
        numbered = _NUMBERED_SENSE.fullmatch(word)
        words = self._tables[0]
        start = words.find(f"\n{numbered[1] if numbered else word} ")
        if start < 0:
            return None
        senses = words[start : words.index("\n", start + 1)].split()[1:]
        if not numbered:
            return next((sense[1:] for sense in senses if sense[0] == "*"), senses[0])
        return senses[int(numbered[2]) - 1].lstrip("*") if 0 < int(numbered[2]) <= len(senses) else None

    def _broader(self, taxon: str) -> Iterable[str]:
        return self._tables[1][int(taxon)].split()

    def __reduce__(self) -> tuple[Callable[[], Taxonomy], tuple[()]]:
        return wordnet, ()


@cache
def wordnet() -> Taxonomy:
    """The noun hierarchy of WordNet 3.0. Its data is read on the first question."""
    return _Nouns()
