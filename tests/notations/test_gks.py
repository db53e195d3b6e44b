import pytest

from tests.notations.reading import as_gkp_text, only_problem

MEANINGS = {
    "0.9 :: bird(X) & unless(-flies(X), 2) => flies(X).": "0.9::flies(X) :- bird(X), unless(-flies(X), 2).",
    "a &\nb % why\n=> c | -d /* so */.": "c ; -d :- a, b.",
    "a.b | c. .5 :: ~d.": "a.\nb ; c.\n0.5::-d.",
    "p([H|T]) & H >= 1 + 2 => q(T, '&').": "q(T, '&') :- p([H|T]), H >= 1 + 2.",
    'include("a.gks"). :- include("b.gks").': ':- include("a.gks").\n:- include("b.gks").',
    "query(p(X)).": "query(p(X)).",
}


@pytest.mark.parametrize(("text", "meaning"), MEANINGS.items())
def test_meaning(text, meaning):
    assert as_gkp_text(text, ".gks") == meaning


@pytest.mark.parametrize(
    ("broken", "marked", "message"),
    [
        ("a & b.", "&", "joins premises"),
        ("a => b & c.", "&", "conclusions"),
        ("a | b => c.", "|", "each alternative"),
        ("a, b => c.", ",", "joined by `&`"),
        ("a :- b.", ":-", "is written"),
        ("a <=> b.", "<=>", "equivalence"),
        ("a => .", ".", "Expected a literal"),
        ("a b => c.", "b", "Expected `&`"),
        ("p(a & b => c.", "&", "Expected `)`"),
        ("a => bad", "bad", "full stop"),
        ("a & p(x,) => c.", ")", "Expected a term"),
        ("a => c | Bird(x).", "Bird", "capital"),
        ("7.5 :: a => c.", "7.5", "confidence"),
        ("a => p('x).", "'x).", "not closed"),
    ],
)
def test_a_broken_statement_is_marked_and_costs_only_itself(broken, marked, message):
    text = f"before.\n{broken}\n-x => after.\n"
    assert as_gkp_text(text, ".gks") == f"before.\n! {marked}\nafter :- -x."
    assert message in only_problem(text, ".gks")[1].message
