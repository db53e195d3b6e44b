"""The language, item by item."""

import pytest
from lark import Lark

from gkp_grammar.document import Document
from gkp_grammar.parsing.parser import parse_goal, read_with_grammar
from gkp_grammar.parsing.syntax_tree import GRAMMAR_FILE
from gkp_grammar.statements import Include, Literal, Priority, Query, Rule, Span, Unless
from gkp_grammar.terms import NIL, Compound, Variable, make_list
from tests.grammar.reading import fixed, meaning

X, H, T = map(Variable, "XHT")


def yes(predicate, *args):
    return Literal(True, predicate, args)


def no(predicate, *args):
    return Literal(False, predicate, args)


def fact(literal, **fields):
    return Rule((literal,), **fields)


def call(functor, *args):
    return Compound(functor, args)


def check(text, expected):
    # By their reprs, so that 1 and 1.0 differ.
    assert repr(meaning(text)) == repr(read_with_grammar(text)) == repr(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("rain.", fact(yes("rain"))),
        ("rain().", fact(yes("rain"))),
        ("true.", fact(yes("true"))),
        ("'is a'(b).", fact(yes("is a", "b"))),
        ("-bird(plane).", fact(no("bird", "plane"))),
        ("~bird(ship).", fact(no("bird", "ship"))),
        ("'-bird'(ship).", fact(no("bird", "ship"))),
        ("-(-p).", fact(yes("p"))),
        ("a = b.", fact(yes("=", "a", "b"))),
        ("a != b.", fact(no("=", "a", "b"))),
        ("-(a = b).", fact(no("=", "a", "b"))),
        ("-(a != b).", fact(yes("=", "a", "b"))),
        ("0.8::(a = b).", fact(yes("=", "a", "b"), confidence=0.8)),
        ("X < 5.", fact(yes("$less", X, 5))),
        ("X > 5.", fact(yes("$greater", X, 5))),
        ("X =< 5.", fact(yes("$lesseq", X, 5))),
        ("-3 >= X.", fact(yes("$greatereq", -3, X))),
        ("X = 1.", fact(yes("=", X, 1))),
    ],
)
def test_literals(text, expected):
    check(text, expected)


@pytest.mark.parametrize(
    ("spelling", "value"),
    [("0.8", 0.8), ("0.0", 0.0), ("1.0", 1.0), ("1e-3", 0.001), (".5", 0.5), ("1", 1.0), ("0", 0.0)],
)
def test_confidences(spelling, value):
    check(f"{spelling}::p(a).", fact(yes("p", "a"), confidence=value))
    check(f"n: {spelling} :: p(a).", fact(yes("p", "a"), confidence=value, name="n"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(X) :- q(X), -r.", Rule((yes("p", X),), (yes("q", X), no("r")))),
        ("a ; -b :- c.", Rule((yes("a"), no("b")), (yes("c"),))),
        ("a | b ; c.", Rule((yes("a"), yes("b"), yes("c")))),
        (":- a, b.", Rule((), (yes("a"), yes("b")))),
        ("a :- unless(b).", fact(yes("a"), exceptions=(Unless(yes("b")),))),
        ("a :- unless(-a, 2), b.", Rule((yes("a"),), (yes("b"),), (Unless(no("a"), Priority(2)),))),
        ("a :- unless(b, tax(bird)).", fact(yes("a"), exceptions=(Unless(yes("b"), Priority(0, "bird")),))),
        (
            "a :- unless(b, tax(bird, 1)).",
            fact(yes("a"), exceptions=(Unless(yes("b"), Priority(1, "bird")),)),
        ),
        ("a :- unless(b), unless(c).", fact(yes("a"), exceptions=(Unless(yes("b")), Unless(yes("c"))))),
        ("a ; $block(2, $not(a)).", fact(yes("a"), exceptions=(Unless(no("a"), Priority(2)),))),
    ],
)
def test_rules(text, expected):
    check(text, expected)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("name: 0.9::p.", {"name": "name", "confidence": 0.9}),
        ("'any name': p.", {"name": "any name"}),
        (
            "p [role(assumption), confidence(0.5), name(n), anything(else)].",
            {"role": "assumption", "confidence": 0.5, "name": "n"},
        ),
        ("p [confidence(90)].", {"confidence": 0.9}),
        ("n: 0.5::p [confidence(0.7), name(m), name(k)].", {"confidence": 0.7, "name": "m"}),
        ("p [name, flag].", {}),
    ],
)
def test_names_and_annotations(text, fields):
    check(text, fact(yes("p"), **fields))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (':- include("taxonomy.gkp").', Include("taxonomy.gkp")),
        (":- include('my files/é.gkp').", Include("my files/é.gkp")),
        ("query(flies(X)).", Query((yes("flies", X),))),
        ("query(-flies(tux)).", Query((no("flies", "tux"),))),
        ("query(X = a).", Query((yes("=", X, "a"),))),
        ("query(a, b).", Query((yes("a"), yes("b")))),
        ("p(X) [role(question)].", Query((yes("p", X),))),
        ('"query"(a).', fact(yes("query", "a"))),
    ],
)
def test_includes_and_queries(text, expected):
    check(text, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name_2B", "name_2B"),
        ("'quoted \\' name'", "quoted ' name"),
        ('"string"', "string"),
        ("'X'", "X"),
        ("'1'", "1"),
        ("'% /* .'", "% /* ."),
        ('"a\\nb\\t\\\\"', "a\nb\t\\"),
        ("'a\\nb'", "anb"),
        ("$name", "$name"),
        ("été", "été"),
        ("Émile", "Émile"),
        ("日本", "日本"),
        ("mod", "mod"),
        ("Variable", Variable("Variable")),
        ("_Named", Variable("_Named")),
        ("'?:X'", X),
        ("f(_, _)", call("f", Variable("_#1"), Variable("_#2"))),
        ("42", 42),
        ("-3", -3),
        ("1.0", 1.0),
        ("2.5E-2", 0.025),
        ("f(a, g(X))", call("f", "a", call("g", X))),
        ("f()", call("f")),
        ("[]", NIL),
        ("[a, b]", call("$list", "a", call("$list", "b", NIL))),
        ("[H|T]", make_list([H], T)),
        ("1 + 2 * 3", call("$sum", 1, call("$product", 2, 3))),
        ("(1 + 2) * 3", call("$product", call("$sum", 1, 2), 3)),
        ("1 - 2 - 3", call("$difference", call("$difference", 1, 2), 3)),
        ("8 / 4 mod 3", call("$remainder", call("$quotient", 8, 4), 3)),
        ("-7 mod 2", call("$remainder", -7, 2)),
        ("2--3", call("$difference", 2, -3)),
        ("-X * 2", call("$product", call("$uminus", X), 2)),
        ("1/0", call("$quotient", 1, 0)),
    ],
)
def test_terms(text, expected):
    check(f"p({text}).", fact(yes("p", expected)))


def test_whole_floats_equal_integers():
    assert meaning("p(1, f(2)).") == meaning("p(1.0, f(2.0)).")


def test_comments_and_full_stops():
    document = Document("a.b = 1.c(2).% d.\ne /* f. */ :- % g.\n h./* i.\nj. */query(a).query(e).")
    written = ["a.", "b = 1.", "c(2).", "e /* f. */ :- % g.\n h.", "query(a).", "query(e)."]
    assert [statement.text for statement in document.statements] == written
    assert document.broken == []


def test_the_grammar_has_no_conflicts(caplog):
    with caplog.at_level("DEBUG", logger="lark"):
        Lark(
            GRAMMAR_FILE.read_text(encoding="utf-8"),
            start="statement",
            parser="lalr",
            lexer="basic",
            debug=True,
        )
    assert "conflict" not in caplog.text


@pytest.mark.parametrize(
    "text", ["p(X), -q", " p(X), -q. ", "?- p(X), -q.", "query(p(X), -q)", "p(X), -q % note"]
)
def test_goals(text):
    assert parse_goal(text) == Query((yes("p", X), no("q")))


def test_a_goal_s_problem_is_placed_in_the_goal():
    problem = parse_goal(" X <= 3")
    assert problem.span == Span(3, 5)
    assert fixed(" X <= 3", problem.fix) == " X =< 3"
    assert parse_goal("").message == "Expected a goal such as `flies(X)`."
