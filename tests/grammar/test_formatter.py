import random

import pytest

from gkp_grammar.document import Document
from gkp_grammar.formatting.formatter import format_edits, format_text
from gkp_grammar.statements import Span
from tests.grammar.generated_text import damaged, knowledge_base


def check(text, expected, **options):
    assert format_text(text, **options) == expected
    assert format_text(expected, **options) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p( a,b ) .", "p(a, b)."),
        (
            "n :0.50 :: - p(X):-q(X),unless( ~p(X),tax(b,1) ).",
            "n: 0.50::-p(X) :- q(X), unless(~p(X), tax(b, 1)).",
        ),
        ("a;b|c:-X=<-1,Y=(X+1)*-2 mod(3).", "a ; b | c :- X =< -1, Y = (X + 1) * -2 mod (3)."),
        ("p([ a , b | T ],[ ])[role( x )].", "p([a, b|T], []) [role(x)]."),
        (":-a,b.0.5:::-c.", ":- a, b.\n0.5:: :- c."),
        ("p(a,\n  b).", "p(a, b)."),
        ("p :- a,\n b.", "p :-\n    a,\n    b."),
        ("\n\n  a.  b.\n\n\n\n\tc.\n\n", "a.\nb.\n\nc."),
    ],
)
def test_spacing(text, expected):
    check(text, expected + "\n")


def test_comments_stay_in_place():
    check(
        "  % about a  \na.   % beside\n     % and on\n"
        "/* lead */   b:- % why\n c /* x */ % y\n ,\n% own\n d.% end",
        "% about a\na.   % beside\n     % and on\n"
        "/* lead */ b :- % why\n    c, /* x */ % y\n    % own\n    d. % end\n",
    )


def test_long_statements_are_wrapped():
    check(
        "flies(X) :- bird(X), in(X, [north, south, east, west]), unless(-flies(X)). "
        "p([1000, 2000, 3000, 4000, 5000]).",
        "flies(X) :-\n    bird(X),\n    in(X, [north, south, east,\n        west]),\n    unless(-flies(X)).\n"
        "p([1000, 2000, 3000, 4000,\n    5000]).\n",
        width=30,
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_line_ends_are_kept(line_end):
    check("a. b:-\nc.\n\n\n% d".replace("\n", line_end), "a.\nb :-\n    c.\n\n% d\n".replace("\n", line_end))


def test_mixed_line_ends_are_kept_where_they_stand():
    check("p(a,\rb).\nq :-\r\nr.\n", "p(a, b).\nq :-\r\n    r.\n")


def test_broken_and_suspect_statements_are_left_alone():
    check("a( 1 ).\n  p( a,, b ).\nb<-c .\nd( 2 ).", "a(1).\n  p( a,, b ).\nb<-c .\nd(2).\n")


def test_empty_text():
    check(" \n", "")


def test_a_range_is_formatted_alone():
    assert format_edits(Document("a( 1 ).\nb( 2 ).\nc( 3 ).\n"), Span(9, 11)) == [(Span(8, 15), "b(2).")]


def essence(text):
    document = Document(text)
    return (
        [
            repr(found.meaning) if found.meaning else (found.text, found.problem)
            for found in document.statements
        ],
        [comment.text.rstrip() for comment in document.comments],
        len(document.suspect),
    )


@pytest.mark.parametrize("seed", range(10))
def test_formatting_keeps_meaning_and_comments_and_is_idempotent(seed):
    rng = random.Random(seed)
    for _ in range(40):
        text = damaged(rng, knowledge_base(rng, 5), rng.choice([0, 0, 1, 4]))
        options = {"width": rng.choice([20, 60, 100]), "indent": rng.choice(["    ", " ", "\t"])}
        formatted = format_text(text, **options)
        assert essence(formatted) == essence(text), text
        assert format_text(formatted, **options) == formatted, text
