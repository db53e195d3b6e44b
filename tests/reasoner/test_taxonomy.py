import pickle
from itertools import islice, product

import pytest

from gkp_reasoner import Settings
from gkp_reasoner.taxonomy import Taxonomy, TaxonomyError, wordnet
from tests.reasoner.asking import check

TEXT = """% Classes.
penguin, ostrich < bird < animal
penguin < 'Sea bird',
  swimmer
stone
"""


@pytest.mark.parametrize(
    "chain",
    [
        "penguin bird animal organism object",
        "ostrich bird",
        "whale mammal",
        "bengal_tiger tiger mammal",
        "rose plant organism",
        "student person",
        "Aristotle philosopher",
        "airplane vehicle",
        "crane.n.05 bird.n.01",
    ],
)
def test_wordnet_orders_the_usual_senses(chain):
    for (low, narrow), (high, broad) in product(enumerate(chain.split()), repeat=2):
        assert wordnet().is_below(narrow, broad) == (low < high), (narrow, broad)


def test_wordnet_is_a_strict_partial_order_on_ambiguous_words():
    words = "penguin bird girl woman person man animal cat tiger dog sausage food fish plant building part"
    below = {pair for pair in product(words.split(), repeat=2) if wordnet().is_below(*pair)}
    assert len(below) > 10
    assert all(narrow != broad for narrow, broad in below)
    assert all((a, d) in below for (a, b), (c, d) in product(below, repeat=2) if b == c)


def test_wordnet_names():
    nouns = wordnet()
    assert all(map(nouns.knows, ["sea bird", "Sea_Bird", "bird.n.05", "'hood", "zyrian"]))
    assert not any(map(nouns.knows, ["flyingpenguin", "bird.n.06", "bird.n.00", "", "=", "pengui", "é"]))
    assert not nouns.is_below("car", "automobile") and not nouns.is_below("flyingpenguin", "entity")
    assert list(islice(nouns.names_starting("pengui"), 3)) == ["penguin"]


def test_a_listed_hierarchy():
    taxonomy = Taxonomy.from_text(TEXT)
    above = {name for name in taxonomy.names_starting("") if taxonomy.is_below("penguin", name)}
    assert above == {"bird", "animal", "Sea bird", "swimmer"}
    assert taxonomy.knows("stone") and not taxonomy.knows("fish")


def test_a_taxonomy_is_a_value():
    taxonomy = Taxonomy.from_text(TEXT)
    assert {Settings(taxonomy=taxonomy)} == {Settings(taxonomy=Taxonomy.from_text(f"stone\r\n{TEXT}"))}
    assert taxonomy not in (wordnet(), Taxonomy.from_text(f"{TEXT}stone < animal"))
    assert pickle.loads(pickle.dumps(taxonomy)) == taxonomy
    assert pickle.loads(pickle.dumps(wordnet())) is wordnet()


def test_a_deep_hierarchy():
    taxonomy = Taxonomy.from_text("\n".join(f"c{at} < c{at + 1}" for at in range(5000)))
    assert taxonomy.is_below("c0", "c5000")


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("a < b\nb > c", "2:3: Expected `<`"),
        ("a < Bird", "1:5: Expected a class"),
        ("a < b <", "1:7: A class must follow"),
        ("a < b.", "1:6: Expected `<`"),
        ("a < a", "1:1: This puts a class below itself: a < a."),
        ("a < b\r\nb < c\r\nx, c < a", "3:4: This puts a class below itself: c < a < b < c."),
    ],
)
def test_errors_have_their_place(text, error):
    with pytest.raises(TaxonomyError) as raised:
        Taxonomy.from_text(text)
    assert str(raised.value).startswith(error)


def test_the_users_hierarchy_replaces_wordnet():
    rules = "f :- unless(-f, tax(bird)). -f :- unless(f, tax(penguin)).\nquery(f).\n% expect: f = "
    check(rules + "0/1/0/0")
    check(rules + "1/0/0/0", taxonomy=Taxonomy.from_text("bird < penguin"))
