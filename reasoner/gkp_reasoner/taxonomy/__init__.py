"""Class hierarchies, which order the priorities written `tax(class)`."""

from gkp_reasoner.taxonomy.hierarchy import Taxonomy
from gkp_reasoner.taxonomy.nouns import wordnet
from gkp_reasoner.taxonomy.text_format import TaxonomyError

__all__ = ["Taxonomy", "TaxonomyError", "wordnet"]
