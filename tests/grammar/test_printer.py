import random

import pytest

from gkp_grammar.formatting.printer import spell, spell_goals, spell_term
from gkp_grammar.parsing.parser import parse_statement
from gkp_grammar.statements import Literal, Rule
from gkp_grammar.terms import ARITHMETIC_ARITY, LIST, NIL, Compound, Variable
from tests.grammar.generated_text import statement


@pytest.mark.parametrize(
    "text",
    [
        "bird(tweety).",
        "'a name': 0.9::flies(X) ; -walks(X) :- bird(X), unless(-flies(X), tax(bird, 1)) [role(assumption)].",
        ":- p(_, _), unless(q, 2), unless(r).",
        "0.5:: :- p.",
        "0.8::(a = b).",
        "1e-05::-(X < 3).",
        "p :- a != b, X =< -Y, (-a) > 1, -X >= 2.",
        "p((1 + 2) * 3, 1 - (2 - 3), 1 - 2 - 3, 2 - -3, -(3), -(-X), 7 mod 2, 1.0).",
        "p([], [a, b|T], [[1]], f(), 'X', '1', 'it\\'s', \"a\\nb\", é, $x).",
        '"query"(a) :- "not"(b).',
        ':- include("a \\"b\\".gkp").',
        "query(p(X), -q).",
    ],
)
def test_spelling(text):
    assert spell(parse_statement(text).meaning) == text


@pytest.mark.parametrize("seed", range(4))
def test_parsed_statements_round_trip(seed):
    rng = random.Random(seed)
    for _ in range(250):
        meaning = parse_statement(statement(rng)).meaning
        assert repr(parse_statement(spell(meaning)).meaning) == repr(meaning)


def random_term(rng, depth):
    if not depth or rng.random() < 0.3:
        return rng.choice(
            ["a", "A", "", "mod", "-", "a b", "\\", "“a”", NIL, 0, -1, -0.0, 1e22, Variable("X")]
        )
    functor = rng.choice([*ARITHMETIC_ARITY, LIST, "f", "mod", "+"])
    arity = rng.choice([ARITHMETIC_ARITY.get(functor, 2)] * 5 + [0, 1, 3])
    return Compound(functor, tuple(random_term(rng, depth - 1) for _ in range(arity)))


def test_built_terms_round_trip():
    rng = random.Random(0)
    for _ in range(1000):
        predicate = rng.choice(["=", "$less", "$sum", "p", "P", "unless", "evidence", "mod"])
        literal = Literal(rng.random() < 0.5, predicate, (random_term(rng, 3), random_term(rng, 2)))
        rule = Rule((literal,), confidence=rng.choice([1.0, 0.5]))
        assert repr(parse_statement(spell(rule)).meaning) == repr(rule), spell(rule)


def test_variables_get_legal_and_distinct_names():
    variables = tuple(map(Variable, ["x", "X", "X#1", "_#1", "_#2", "_#2"]))
    assert spell_term(Compound("f", variables)) == "f(X_1, X, X1, _, _G2, _G2)"


def test_goals():
    assert spell_goals([Literal(False, "p"), Literal(False, "=", ("a", 1))]) == "-p, a != 1"


def test_the_empty_clause_is_a_constraint_that_always_applies():
    assert spell(Rule(())) == ":- 0 = 0."
