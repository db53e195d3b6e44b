import pytest

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.parsing.outline import Outline, outline
from gkp_grammar.statements import Rule, Statement
from tests.grammar.reading import only_statement

RULE = "n: 0.9::-flies(X) :- unless(~'odd one'(X), tax(bird, 1)), age(X, f(a)), (X + 1 < 3) [role(axiom)]."


def written(text, span):
    return span and text[slice(*span)]


def test_literals_are_in_the_order_of_the_text():
    assert [
        (
            found.place,
            spell_literal(found.literal),
            *(written(RULE, span) for span in (found.span, found.predicate)),
        )
        for found in outline(only_statement(RULE)).literals
    ] == [
        ("head", "-flies(X)", "-flies(X)", "flies"),
        ("exception", "-'odd one'(X)", "~'odd one'(X)", "'odd one'"),
        ("body", "age(X, f(a))", "age(X, f(a))", "age"),
        ("body", "X + 1 < 3", "(X + 1 < 3)", "<"),
    ]


def test_the_parts_of_a_rule():
    found = outline(only_statement(RULE))
    exception = found.literals[1]
    spans = (
        found.name,
        found.confidence,
        found.annotations,
        exception.unless,
        exception.priority,
    )
    assert [written(RULE, span) for span in spans] == [
        "n",
        "0.9",
        "[role(axiom)]",
        "unless(~'odd one'(X), tax(bird, 1))",
        "tax(bird, 1)",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "p(f(a), [_|T], -1).",
            "predicate p/3, functor f/1, constant a/0, variable _/0, variable T/0, operator -/1, number 1/0",
        ),
        (
            "p :- unless(q, tax(c, 1)).",
            "predicate p/0, keyword unless/2, predicate q/0, keyword tax/2, taxon c/0, number 1/0",
        ),
        ("query('a b'('?:X')).", "keyword query/1, predicate a b/1, variable X/0"),
        ("a = b [note(x)].", "constant a/0, operator =/2, constant b/0, annotation note/0"),
        (':- include("a.gkp").', "keyword include/1"),
    ],
)
def test_symbols(text, expected):
    symbols = outline(only_statement(text)).symbols
    assert ", ".join(f"{symbol.kind} {symbol.name}/{symbol.arity}" for symbol in symbols) == expected


def test_the_confidence_is_the_one_that_counts():
    text = "n: 0.5::p [name, confidence(0.7)]."
    found = outline(only_statement(text))
    assert (written(text, found.confidence), written(text, found.name)) == ("0.7", "n")


def test_an_include_s_path():
    text = ":- include('a b.gkp')."
    assert written(text, outline(only_statement(text)).include_path) == "'a b.gkp'"


def test_the_literal_under_the_cursor():
    found = outline(only_statement("ab(X) :- c."))
    assert [literal and literal.place for literal in map(found.literal_at, (4, 7, 9))] == [
        "head",
        None,
        "body",
    ]


def test_broken_statements_and_other_notations_have_no_outline():
    assert outline(only_statement("p(a")) == Outline()
    assert outline(Statement('["p", "a"]', Rule(()))) == Outline()
