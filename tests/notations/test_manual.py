"""The examples of docs/notations.md say what the page claims."""

import re
from pathlib import Path

import pytest

from gkp_reasoner.taxonomy import Taxonomy, wordnet
from tests.notations.reading import as_gkp_text

PAGE = (Path(__file__).parents[2] / "docs/notations.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE))


@pytest.mark.parametrize("language", ["jsonc", "gks", "tptp"])
def test_the_three_examples_are_one_knowledge_base(language):
    unnamed = re.sub(r"(?m)^\w+: ", "", as_gkp_text(EXAMPLES[language], ""))
    assert unnamed == "bird(tweety).\n0.9::flies(X) :- bird(X), unless(-flies(X), 2).\nquery(flies(X))."


def test_the_taxonomy_examples():
    assert Taxonomy.from_text(EXAMPLES["taxonomy"]).is_below("ostrich", "animal")
    table, seal = re.findall(r"tax\('(\w+\.n\.\d+)'\)", PAGE)
    below = wordnet().is_below
    assert below(table, "furniture") and below("table", "array")
    assert below(seal, "mammal") and below("seal", "device")
