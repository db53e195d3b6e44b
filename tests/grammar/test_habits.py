"""Habits from other languages: the message, its place between « and », and the fix applied."""

import pytest

from gkp_grammar.diagnosing.problem_codes import PROBLEM_KINDS
from tests.grammar.reading import fixed, meaning, only_problem, only_statement, problems

HABITS = [
    ("f :- b, «\\+» p(X).", "negation-as-failure", "no `\\+`", "f :- b, unless(p(X))."),
    ("f :- «\\+»(-p), b.", "negation-as-failure", "`-p`", "f :- unless(-p), b."),
    ("f :- «not» p(X).", "negation-as-failure", "no `not`", "f :- unless(p(X))."),
    ("f :- «not»(p(X)).", "negation-as-failure", "`unless(p)`", "f :- unless(p(X))."),
    ("f :- «\\+» (p, q).", "negation-as-failure", "no `\\+`", None),
    ("f :- «\\+» X = a.", "negation-as-failure", "no `\\+`", None),
    ("«not» f(a).", "negation-as-failure", "no `not`", None),
    ("f(M) :- M «is» 1 + 2.", "prolog-is", "write `=`", "f(M) :- M = 1 + 2."),
    ("Tweety «is» small.", "prolog-is", "no `is`", None),
    ("f :- X «\\=» Y.", "prolog-inequality", "write `!=`", "f :- X != Y."),
    ("f :- X «\\==» Y.", "prolog-inequality", "two names differ only", "f :- X != Y."),
    ("f :- X «=\\=» Y.", "prolog-inequality", "write `!=`", "f :- X != Y."),
    ("f :- X «==» Y.", "prolog-equality", "write `=`", "f :- X = Y."),
    ("f :- X «=:=» Y.", "prolog-equality", "write `=`", "f :- X = Y."),
    ("f :- X «<=» 3.", "less-or-equal", "write `=<`", "f :- X =< 3."),
    ("«?-» f(X), g.", "prolog-query", "`query(goal).`", "query(f(X), g)."),
    ("«?-» f(X)", "prolog-query", "`query(goal).`", "query(f(X))."),
    ("f :- a, «!».", "prolog-cut", "no cut", None),
    ("f :- a, b «;» c.", "body-disjunction", "one rule for each", "f :- a, b.\nf :- c."),
    ("f :- a, (b «;» c).", "body-disjunction", "one rule for each", None),
    ("0.5::f :- a «;» b.", "body-disjunction", "one rule for each", None),
    ("«90»::a.", "percent-confidence", "not a percentage", "0.9::a."),
    ("n: «100»::a.", "percent-confidence", "not a percentage", "n: 1.0::a."),
    ("«12.5%»::a.", "percent-confidence", "not a percentage", "0.125::a."),
    ("«0,9»::a.", "decimal-comma", "decimal point", "0.9::a."),
    ("«1/3»::a.", "fraction-confidence", "not a fraction", "0.333333333333333::a."),
    ("«1/0»::a.", "fraction-confidence", "not a fraction", None),
    ("0.3::a ; «0.7::»b.", "annotated-disjunction", "not exclusive", None),
    ("«evidence»(a, true).", "problog-evidence", "does not condition", None),
    ("«:- use_module»(library(lists)).", "prolog-directive", "not needed", ""),
    ("«:- use_module»('birds.pl').", "prolog-directive", ":- include", None),
    ("«:- dynamic» a/1, b/2.", "prolog-directive", "not needed", ""),
    ("«:- dynamic»(a/1).", "prolog-directive", "not needed", ""),
    ("«##» It's a note. Really\na.", "foreign-comment", "starts with `%`", "% It's a note. Really\na."),
    ("a. «//» note\nb.", "foreign-comment", "not with `//`", "a. % note\nb."),
    ("a :- b, «#» note\n  c.", "foreign-comment", "not with `#`", "a :- b, % note\n  c."),
    ("p(«‘New York’»).", "curly-quotes", "straight quotes", "p('New York')."),
    ("p(«“x”»).", "curly-quotes", "straight quotes", "p('x')."),
    ("p(«„it's“»).", "curly-quotes", "straight quotes", "p('it\\'s')."),
    ("«−»flies(tux).", "typographic-sign", "Write `-`", "-flies(tux)."),
    ("p :- «¬»q.", "typographic-sign", "Write `-`", "p :- -q."),
    ("p(X) :- X «≤» 3.", "typographic-sign", "Write `=<`", "p(X) :- X =< 3."),
    ("p(X) :- X«≥»3.", "typographic-sign", "Write `>=`", "p(X) :- X>=3."),
    ("p(a«，»b).", "typographic-sign", "Write `,`", "p(a,b)."),
    ("«Bird»(a).", "capitalised-predicate", "is a variable", "bird(a)."),
    ("a :- «RAIN».", "capitalised-predicate", "is a variable", "a :- rain."),
    ("a :- «X».", "capitalised-predicate", "is a variable", None),
    ("a «<-» b.", "arrow-rule", "GK reads `a <- b`", "a :- b."),
    ("-a(X) «<-» b(X), c(X).", "arrow-rule", "not with an arrow", "-a(X) :- b(X), c(X)."),
    ("a(X) «←» b(X).", "arrow-rule", "not with an arrow", "a(X) :- b(X)."),
    ("b(X) «=>» a(X).", "arrow-rule", "conclusion first", None),
    ("a :- «true».", "prolog-true", "ordinary atom", "a."),
    ("a :- «true», b.", "prolog-true", "ordinary atom", "a :- b."),
]


@pytest.mark.parametrize(("marked", "code", "message", "expected"), HABITS)
def test_habit(marked, code, message, expected):
    text, problem, start = only_problem(f"first.\n{marked}\nlast.")
    assert problem.code == code
    assert message in problem.message
    if expected is None:
        assert problem.fix is None
    else:
        assert fixed(text, problem.fix, start) == f"first.\n{expected}\nlast."
        assert problems(expected) == []


def test_an_arrow_loads_as_gk_reads_it():
    assert meaning("a <- b.") == meaning("a < -b.")


@pytest.mark.parametrize(
    "text",
    [
        "p(X) :- X <-1.",
        "p(X) :- q(X, Y), X <-Y.",
        ":- table(X), chair(X).",
        ":- dynamic(X).",
        "is(a, b).",
        "p(not(a), evidence(b), true) :- q(true).",
        "p('a <- b', '“x”', '−1', it’s, north–south).",
        "p :- /* true */ q.",
        "true.",
    ],
)
def test_lookalikes_pass_in_silence(text):
    assert only_statement(text).meaning
    assert problems(text) == []


@pytest.mark.parametrize("code", PROBLEM_KINDS)
def test_the_examples_of_each_code_are_true(code):
    kind = PROBLEM_KINDS[code]
    assert [problem.code for problem, _ in problems(kind.example)] == [code]
    assert problems(kind.instead) == []
