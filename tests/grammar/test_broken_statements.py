"""A broken statement gets one problem, between « and », and costs only itself."""

import pytest

from gkp_grammar.document import Document
from gkp_grammar.lexing.tokens import Tokeniser
from tests.grammar.reading import fixed, only_problem

FOLLOWING = ["c(d).", "-c(d).", "0.5::c.", "c(X) :- d(X).", "n: c('d').", "query(c).", ':- include("c").']

BROKEN = [
    ("p(a«)»", "full stop is missing"),
    ("«rain»", "full stop is missing"),
    ("p(X) :- q(X«)»  % note", "full stop is missing"),
    ("p(X) :-\n    q(X),\n    X > «3»", "full stop is missing"),
    ("query(p«)»", "full stop is missing"),
    ("p(«'a).»", "quote is not closed"),
    ('p(«"a, b).»', "quote is not closed"),
    ("p(o«'brien).»", "quote is not closed"),
    ("p :-\n    q(«'a),»\n    r(b).", "quote is not closed"),
    ("«/*» a note\n   that goes on", "comment is never closed"),
    ("p :- q. «/*» a note", "comment is never closed"),
    ("p«(»a.", "`(` is never closed"),
    ("p«(»a", "`(` is never closed"),
    ("p«(»f(a), b.", "`(` is never closed"),
    ("p«(»X :- q(X).", "`(` is never closed"),
    ("p :-\n    q«(»a,\n    r(b).", "`(` is never closed"),
    ("p([a, b«)».", "Expected `]`"),
    ("p(a)«)».", "No bracket is open"),
    ("p(a,«)».", "Expected a term after `,`"),
    ("p :- «.»", "Expected a literal after `:-`"),
    ("p :- a,«,» b.", "Expected a literal after `,`"),
    ("p :-\n    q(a«)»\n    r(b).", "Expected `,` or `.` after `)`"),
    ("p(new «york»).", "needs quotes"),
    ("p(Dr«.» Who).", "A point cannot stand here"),
    ("p(«.»5).", "a digit on both sides"),
    ("a«,» b :- c.", "A head has one conclusion"),
    ("p((a«,» b)).", "Brackets group one term"),
    ("p :- a «:-» b.", "A rule has one `:-`"),
    ("p :- a «&» b.", "separated by `,`"),
    ("p :- a «unless» b.", "An exception is a premise"),
    ("0.5«:»p.", "a confidence with `::`"),
    ("p :- 1 < X «<» 3.", "do not chain"),
    ("p :- X «=>» 3.", "`>=`"),
    ("p(X «**» 2).", "only by `is`"),
    ("p :- (a «->» b).", "`->` is a Prolog operator"),
    ("-«-»p.", "Two signs in a row"),
    ("«@»p.", "cannot start with `@`"),
    ("p(«\x01»).", "U+0001"),
    ("«-»a = b.", "could negate the comparison"),
    ("«~»a = b.", "could negate the comparison"),
    ("«1.5»::p.", "from 0 to 1"),
    ("«-0.3»::p.", "cannot be negative"),
    ("«3».", "this is a number"),
    ("p :- «_».", "A variable cannot stand for a predicate"),
    ("p(a «=» b).", "cannot be an argument"),
    ("p :- unless(q, «high»).", "A priority is a whole number"),
    ("p :- unless(q, «-1»).", "A priority is a whole number"),
    ("p :- «unless(q, 1, 2)».", "one literal and an optional priority"),
    ("«unless»(p).", "only be a premise"),
    ("0.5::«query»(p).", "A query is a statement of its own"),
    ('«include»("a").', "An include is a statement of its own"),
    (":- «include(A)».", "names one file"),
    ("p [«confidence(high)»].", "takes one number"),
    ("p [«3»].", "An annotation looks like"),
    ("«p :- q [role(question)].»", "Only a single literal"),
]


def well_formed(text):
    return [statement.text for statement in Document(text).statements if statement.meaning]


@pytest.mark.parametrize(("marked", "message"), BROKEN)
def test_one_problem_in_its_place(marked, message):
    alone, problem, _ = only_problem(marked)
    assert message in problem.message
    for following in FOLLOWING:
        for line_end in ("\n", "\r\n", "\r"):
            text, same, _ = only_problem(f"a(b).\n{marked}\n{following}\nz.".replace("\n", line_end))
            assert same.message == problem.message
            assert well_formed(text) == ["a(b).", *well_formed(alone), following, "z."]


@pytest.mark.parametrize(
    ("marked", "survivors"),
    [
        ("p(a«)» q(b).", ["q(b)."]),
        ("p(a«)»\n\n  q(b).", ["q(b)."]),
        ("p«(»a,\nq(b).", ["q(b)."]),
        ("p :- a«,»\nq :- b.", ["q :- b."]),
        ("p «:-»\nquery(p).", ["query(p)."]),
        ("p :- «a»\n:- b, c.", [":- b, c."]),
        ("p(a).«.»\nq.", ["p(a).", "q."]),
        # A premise that lacks its comma must not become a fact.
        ("p :-\nq(a«)»\nr(b).", []),
        ("p :- q(a) «r»(b).", []),
    ],
)
def test_where_a_broken_statement_ends(marked, survivors):
    text, _, _ = only_problem(marked)
    assert well_formed(text) == survivors


@pytest.mark.parametrize(
    ("marked", "expected"),
    [("p(a«)»  % note\nq.", "p(a).  % note\nq."), ("«-»a = b.", "-(a = b).")],
)
def test_fixes(marked, expected):
    text, problem, start = only_problem(marked)
    assert fixed(text, problem.fix, start) == expected


@pytest.mark.parametrize(
    "line", ["p(a)", "p('a).", "p(a.", "p(a,", "/* p.", "p :- q,", "p(a,\nb.c", "'\\", "("]
)
def test_the_work_on_many_broken_statements_grows_linearly(monkeypatch, line):
    read = []
    tokens = Tokeniser.tokens

    def counted(tokeniser, position=0):
        for token in tokens(tokeniser, position):
            read.append(len(token.text))
            yield token

    def work(lines):
        read.clear()
        assert Document(f"{line}\n" * lines).broken
        return sum(read)

    monkeypatch.setattr(Tokeniser, "tokens", counted)
    assert work(400) <= 5 * work(100)
