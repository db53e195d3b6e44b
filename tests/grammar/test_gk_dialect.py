"""Each statement here was tried on GK 1.0.10."""

import pytest

from gkp_grammar.diagnosing.gk_dialect import refused_by_gk
from tests.grammar.reading import fixed, meaning, only_statement

REFUSED = [
    ("query(a, «b, c»).", "several goals", None),
    ("«.5»::p(a).", "digit on both sides", "0.5::p(a)."),
    ("«1»::p(a).", "digit on both sides", "1.0::p(a)."),
    ("p :- unless(a), «unless(b, 2)».", "more than one `unless`", None),
    ("p :- unless(«a = b»).", "comparison as an exception", None),
    ('p :- unless(a, tax(«"bird"»)).', "class in double quotes", None),
    ("«0.5::» :- p.", "on a constraint", None),
    ('«"n"»: p.', "name in double quotes", None),
    ('«"p"»(a).', "predicate or function in double quotes", None),
    ("p [role(«lemma»)].", "this role", None),
    ("p [note(«f(a)»)].", "in an annotation", None),
    ("p :- «(1 + 2)» < 4.", "starts with a bracket", None),
    ("«assert»(a).", "`assert`", None),
    ("«and»(a, b).", "connective", None),
    ("p :- -«exists»(a).", "connective", None),
    ("p(«query»).", "reserved word", 'p("query").'),
    ("p(«9223372036854775808»).", "64 bits", None),
]
ACCEPTED = [
    "0.5::p(a).",
    "1e-3::-p(9223372036854775807, 1.5, -3).",
    "n: p(X) ; q(X) :- r([X|_], 'a b', \"c\"), X + 1 < 3, unless(-p(X), tax(bird, 1)) [role(assumption)].",
    "0.8::(a = b).",
    "-(a = b).",
    ":- a, b.",
    ':- include("a.gkp").',
    "query(X = a).",
    "small(notable).",
]


@pytest.mark.parametrize(("marked", "message", "expected"), REFUSED)
def test_refused(marked, message, expected):
    text = marked.replace("«", "").replace("»", "")
    (problem,) = refused_by_gk(only_statement(text))
    assert problem.span == (marked.index("«"), marked.index("»") - 1)
    assert message in problem.message
    assert (problem.fix and fixed(text, problem.fix)) == expected
    if expected:
        assert meaning(expected) == meaning(text)
        assert refused_by_gk(only_statement(expected)) == ()


@pytest.mark.parametrize("text", ACCEPTED)
def test_accepted(text):
    statement = only_statement(text)
    assert statement.meaning
    assert refused_by_gk(statement) == ()
