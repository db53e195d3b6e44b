"""The order on the priorities of defaults.

Classes are compared in the taxonomy first, and numbers break ties (the paper's sections 3.2 and 5.4.5).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from gkp_grammar.statements import Priority

if TYPE_CHECKING:
    from gkp_reasoner.taxonomy import Taxonomy


def outranks(first: Priority, second: Priority, taxonomy: Taxonomy | None = None) -> bool:
    """A narrower class wins, and otherwise a larger number. Zero neither wins nor loses."""
    if first.taxon is not None and second.taxon is not None and first.taxon != second.taxon:
        if taxonomy is None:
            from gkp_reasoner.taxonomy import wordnet

            taxonomy = wordnet()
        if taxonomy.is_below(first.taxon, second.taxon):
            return True
        if taxonomy.is_below(second.taxon, first.taxon):
            return False
    return first.rank > second.rank > 0
