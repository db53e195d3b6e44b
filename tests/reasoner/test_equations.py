"""Certain equations make terms one, other equations are flagged, and 7 is not quite 7.0."""

from itertools import permutations

import pytest

from gkp_grammar import Document, parse_goal
from gkp_grammar.statements import Rule
from gkp_reasoner import Model, Reasoner, Settings
from gkp_reasoner.explanations.explanation import explain
from gkp_reasoner.explanations.influence import rank_statements
from gkp_reasoner.samplers import sample
from tests.reasoner.asking import answer, queries_of, report, statements_of


def values(text):
    return {each.literal: (round(each.confidence, 9), each.exact) for each in report(text).answers}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(a). a = b. 0.9::q(X) :- p(X). query(q(X)).", {"q(a)": 0.9, "q(b)": 0.9}),
        ("a = b. c = b. 0.5::p(f(c)). query(p(f(a))).", {"p(f(a))": 0.5}),
        ("f(a) = c. f(b) = d. a = b. 0.5::p(c). query(p(d)).", {"p(d)": 0.5}),
        ("a = f(a). 0.5::p(a). query(p(f(f(a)))).", {"p(f(f(a)))": 0.5}),
        ("age(ann) = 70. age(bob) = 9. 0.9::old(P) :- age(P) > 60. query(old(P)).", {"old(ann)": 0.9}),
        ("x = y + 1. y = 2. p :- x > 2. query(p).", {"p": 1}),
        ("boss(ann) = cy. 0.5::paid(boss(X)) :- staff(X). staff(ann). query(paid(cy)).", {"paid(cy)": 0.5}),
        ("boss(ann) = cy. 0.4::away(cy). ok(X) :- unless(away(boss(X))). query(ok(ann)).", {"ok(ann)": 0.6}),
        ("a = b. X != Y :- p(X), q(Y). p(a). q(c). 0.5::r(a). query(r(b)).", {"r(b)": 0.5}),
        ("x = 7. x = 7.0. p :- x / 2 > 3. query(p).", {"p": 1}),
        ("a != b. p :- b != a. query(p).", {"p": 1}),
        ("0.5::(a != b). 0.5::(b != a). p :- a != b, b != a. query(p).", {"p": 0.75}),
    ],
)
def test_exact_under_equations(text, expected):
    assert values(text) == {literal: (value, True) for literal, value in expected.items()}


@pytest.mark.parametrize(
    "text",
    [
        "0.5::r(a). a = b. 0.2::(b != a). query(r(b)).",
        "0.5::r(a). a = b. b = c. X != Y :- p(X), q(Y). p(a). q(c). query(r(b)).",
        "0.5::r(1). a = 1. a = 2. query(r(a)).",
        "p :- unless(e(a)). 0.1::e(a). 0.4::e(b). 0.9::(a = b). query(p).",
        "0.9::n(a). 0.8::-n(b). 0.5::(a = b). p :- n(a). query(p).",
        "0.9::n(f(a)). 0.8::-n(a). f(X) = X. p :- n(f(a)). query(p).",
        "p :- unless(e(a)). 0.5::e(a). 0.4::-e(b). 0.9::(a = b). query(p).",
    ],
)
def test_any_other_equation_is_flagged(text):
    found = answer(text)
    assert "EQUALITY" in found.flags
    assert not found.exact


@pytest.mark.parametrize(
    "by_cases",
    ["p :- a. p :- b. a ; b.", "e :- a. e :- b. a ; b.", "-n :- a. -n :- -a.", "-e :- a. -e :- b. a ; b."],
)
def test_cases_beneath_a_contested_answer_leave_its_value_but_not_exact(by_cases):
    found = answer(f"0.5::n. 0.2::p :- n, unless(e). 0.1::e. {by_cases} query(p).")
    assert found.confidence == pytest.approx(0.09)
    assert (found.calculation, found.coverage_status) == ("canonical_atom", "unsupported_fragment")
    assert "FACTORING" in found.flags
    assert found.fallback is not None


def test_cases_that_add_nothing_leave_an_answer_exact():
    assert answer("0.2::p :- unless(e). 0.1::e. p :- a, c. p :- b. a ; b. query(p).").exact


def test_proofs_and_explanations_show_the_equation():
    statements = statements_of("0.9::n(b). a = b. p(X) :- n(X). query(p(b)).")
    reasoner, (query,) = Reasoner(statements), queries_of(statements)
    explanation = explain(reasoner, query)
    steps = [step.conclusion for step in explanation.answer.proofs_for[0].steps]
    assert steps == ["a = b", "n(a)", "p(a)", "p(b)"]
    assert [atom.literal for atom in explanation.graph.atoms] == ["p(b)", "n(a)", "a = b"]
    ranked = {each.statement for each in rank_statements(reasoner, query, explanation.answer).influences}
    assert statements[1].id in ranked


def test_an_edit_beside_an_equation_costs_what_it_touches():
    document = Document("a = b. 0.5::p(a). 0.5::q(a).")
    reasoner, goal = Reasoner(document.statements), parse_goal("p(b)")
    reasoner.ask(goal)
    reasoner.update(*document.replace_text("a = b. 0.5::p(a). 0.6::q(a)."))
    assert reasoner.remembered(goal)
    reasoner.update(*document.replace_text("a = b. 0.5::p(a). 0.6::q(a). 0.5::p(b)."))
    assert reasoner.ask(goal).answers[0].confidence == 0.75


@pytest.mark.parametrize("model", [Model.THRESHOLD, Model.ACTIVATION])
def test_the_samplers_merge_too(model):
    statements = statements_of("p(X) :- n(X), unless(e(a)). n(b). 0.1::e(a). 0.4::e(b). a = b. query(p(X)).")
    rules = [each.meaning for each in statements if isinstance(each.meaning, Rule)]
    samples = sample(rules, queries_of(statements)[0], Settings(model=model)).samples
    assert [each.literal for each in samples] == ["p(a)", "p(b)"]
    assert all(each.counts.interval[0] - 0.01 < 0.54 < each.counts.interval[1] + 0.01 for each in samples)


@pytest.mark.parametrize(
    ("premises", "holds"),
    [
        (("n(X)", "m(X)", "X / 2 > 3"), 1),
        (("n(X)", "m(X)", "X / 2 =< 3"), 0),
        (("derived(X)", "m(X)", "big(X)"), 1),
        (("computed(X)", "m(X)", "Y = X / 2", "Y > 3"), 1),
        (("m(X)", "X = 7.0", "X / 2 > 3"), 1),
        (("m(X)", "pair(X, whole)", "X / 2 > 3"), 0),
        (("m(X)", "boxed(f(X))", "X / 2 > 3"), 1),
    ],
)
def test_the_decimal_wins_in_any_order(premises, holds):
    facts = """n(7.0). m(7). derived(X) :- n(X). big(X) :- X / 2 > 3. computed(X * 2) :- k(X). k(3.5).
        pair(7, whole). pair(7.0, decimal). boxed(f(7.0))."""
    for order in permutations(premises):
        assert values(f"{facts} h :- {', '.join(order)}. query(h).") == {"h": (holds, True)}, order


def test_one_atom_that_its_spellings_derive_differently_is_flagged():
    assert values("big(X) :- X / 2 > 3. h :- big(7.0), unless(big(7)). query(h).") == {"h": (1, True)}
    found = answer("big(X) :- X / 2 > 3. 0.5::big(7). h :- big(7.0), big(7). query(h).")
    assert [caveat.limit for caveat in found.caveats] == ["spelling"]
