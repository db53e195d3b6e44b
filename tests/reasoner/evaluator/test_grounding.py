"""Terms, recursion, arithmetic and the kinds of query. Every value is worked out by hand."""

import pytest

from gkp_reasoner import Flag, Model
from gkp_reasoner.report import Result
from tests.reasoner.asking import answer, check, report


def confidences(text):
    return {each.literal: each.confidence for each in report(text, model=Model.THRESHOLD).answers}


@pytest.mark.parametrize(
    "recursion", ["path(X, Z), edge(Z, Y)", "edge(X, Z), path(Z, Y)", "path(X, Z), path(Z, Y)"]
)
def test_recursion_of_any_shape_over_a_loop(recursion):
    text = f"""0.5::edge(a, b). 0.5::edge(b, c). 0.5::edge(c, a). 0.5::edge(a, c).
        path(X, Y) :- edge(X, Y). path(X, Y) :- {recursion}. query(path(a, X))."""
    assert confidences(text) == pytest.approx({"path(a, b)": 0.5, "path(a, c)": 0.625, "path(a, a)": 0.3125})


def test_lists_and_arithmetic():
    check("""
        len([], 0).
        0.9::len([_|T], N + 1) :- len(T, N).
        member(X, [X|_]).
        member(X, [_|T]) :- member(X, T).
        small(X) :- X < 3, member(X, [1, 2.5, 3]).
        query(len([a, b], N)).
        % expect: len([a, b], 2) = .81/0/0/.19
        query(len([a], 2)).
        % expect: len([a], 2) = 0/0/0/1
        query(small(X)).
        % expect: small(2.5) = 1/0/0/0
    """)


@pytest.mark.parametrize(
    ("expression", "value"),
    [("7 / 2", "3"), ("7.0 / 2", "3.5"), ("-7 mod 2", "-1"), ("1 / 0", "1 / 0"), ("2 + 3 * 4", "14")],
)
def test_ground_arithmetic_in_a_head(expression, value):
    assert answer(f"value({expression}). query(value(X)).").bindings == {"X": value}


def test_one_equals_one_point_zero():
    assert answer("0.5::p(1). 0.5::p(1.0). query(p(1)).").confidence == 0.75


def test_names_are_not_unique_but_numbers_are():
    assert confidences("p(a). p(b). p(1). p(2). q(X, Y) :- p(X), p(Y), X != Y. query(q(X, Y)).") == {
        "q(1, 2)": 1,
        "q(2, 1)": 1,
    }


def test_names_marked_as_unique_differ():
    assert confidences("p('#:a'). p('#:b'). p(c). q(Y) :- p(Y), Y != '#:a'. query(q(Y)).") == {"q('#:b')": 1}


def test_a_conjunction_counts_a_shared_premise_once():
    assert confidences("0.5::a. 0.8::b :- a. 0.5::c :- a. query(b, c).") == pytest.approx({"b, c": 0.2})


def test_an_open_premise_ranges_over_the_named_constants():
    found = answer("0.3::s(X). t(a). t(b). q :- s(Y). query(q).")
    assert found.confidence == pytest.approx(0.51)
    assert Flag.OPEN_PREMISE in found.flags


def test_an_exception_with_its_own_variable_blocks_on_any_instance():
    check("""
        0.5::owes(ann, x). 0.5::owes(ann, y).
        solvent(ann) :- unless(owes(ann, Z)).
        query(solvent(ann)).
        % expect: solvent(ann) = .25/0/0/.75 canonical_atom +CONTESTED
    """)


def test_a_general_answer_does_not_hide_a_named_exception():
    text = "0.9::flies(X). -flies(tux). bird(tweety). query(flies(X))."
    assert confidences(text) == pytest.approx({"flies(X)": 0.9, "flies(tux)": -0.1})
    assert Flag.NON_GROUND in report(text).answers[0].flags


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("p. query(p).", Result.ANSWER_FOUND),
        ("0.05::p. query(p).", Result.BELOW_LIMIT),
        ("p. query(q).", Result.NO_INFORMATION),
        ("0.0::p(a). query(p(X)).", Result.NO_ANSWERS),
    ],
)
def test_result(text, result):
    assert report(text).result is result


@pytest.mark.parametrize("body", ["team(T, L), in(P, L)", "in(P, L), team(T, L)", "has(L, P), squad(T, L)"])
def test_a_list_is_found_before_it_is_searched(body):
    found = report(f"""in(X, [X|_]). in(X, [_|T]) :- in(X, T). has(L, X) :- in(X, L).
        0.8::team(red, [ann, bob]). team(blue, [cid]). squad(T, L) :- team(T, L).
        plays(P, T) :- {body}. query(plays(bob, T)).""")
    assert not found.flags
    assert [(each.literal, each.confidence, each.exact) for each in found.answers] == [
        ("plays(bob, red)", 0.8, True)
    ]
