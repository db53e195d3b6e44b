import pytest
from pytest import approx

from gkp_reasoner import Model
from gkp_reasoner.explanations.why_not import MOST_ATTEMPTS, MOST_GAPS
from tests.reasoner.explanations.explaining import Base, chain


def reasons(text, **settings):
    """For each goal, the obstacles of each attempt."""
    return {
        gap.goal: [
            ", ".join(f"{obstacle.hindrance} {obstacle.literal}" for obstacle in attempt.obstacles)
            for attempt in gap.attempts
        ]
        for gap in Base(text, **settings).explain().why_not.gaps
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("query(p).", {"p": []}),
        ("p(b). query(p(a)).", {"p(a)": []}),
        ("b(a). p(X) :- b(X), h(X). query(p(a)).", {"p(a)": ["undefined h(a)"]}),
        ("b(a). h(c). p(X) :- b(X), h(X). query(p(a)).", {"p(a)": ["unsupported h(a)"]}),
        ("-h(a). p(X) :- h(X). query(p(a)).", {"p(a)": ["denied h(a)"]}),
        ("n(ann, 7). few(P) :- n(P, N), N < 5. query(few(ann)).", {"few(ann)": ["false_test 7 < 5"]}),
        ("n(ann, 7). few(P) :- n(P, N), N < 5. query(few(bob)).", {"few(bob)": ["unsupported n(bob, N)"]}),
        ("n(3). m(9). p :- n(N), m(N + 1). query(p).", {"p": ["unsupported m(4)"]}),
        ("query(2 < 1).", {"2 < 1": ["false_test 2 < 1"]}),
        ("0.5::b. 0.5::-b. p :- b. query(p).", {"p": ["cancelled b"]}),
        ("e. p :- unless(e). query(p).", {"p": ["exception e"]}),
        ("p :- unless(p). query(p).", {"p": ["self_blocking p"]}),
        ("-p. p :- unless(-p). query(p).", {"p": ["overridden -p"]}),
        ("-p :- unless(p, 3). p :- unless(-p, 2). query(p).", {"p": ["outranked -p"]}),
        ("-p :- unless(p, 2). p :- unless(-p, 2). query(p).", {"p": ["tied -p"]}),
        ("0.5::p. 0.5::-p. query(p).", {"p": ["opposed -p"]}),
        ("a(1). a(2). -p. p :- a(X). query(p).", {"p": ["opposed -p"]}),
        ("0.05::p. query(p).", {"p": ["weak_statement p"]}),
        ("p. -p :- q. query(-p).", {"-p": ["undefined q"]}),
        ("a(1). b(2). query(a(1), b(1)).", {"a(1), b(1)": ["unsupported b(1)"]}),
        ("0.2::a. 0.3::b. p :- a, b. query(p).", {"p": ["weak_premise a"], "a": ["weak_statement a"]}),
        ("e. b :- unless(e). p :- b. query(p).", {"p": ["weak_premise b"], "b": ["exception e"]}),
        (
            "p(X) :- q(X). q(X) :- r(X). query(p(a)).",
            {"p(a)": ["unsupported q(a)"], "q(a)": ["undefined r(a)"]},
        ),
    ],
)
def test_obstacles(text, expected):
    assert reasons(text) == expected


def test_an_accepted_answer_needs_none():
    assert Base("0.1::p. query(p).").explain().why_not is None


def test_no_rule_is_blamed_for_what_a_resolution_proof_takes_away():
    explanation = Base("0.5::p. q :- p. 0.5::-q. query(p).").explain()
    assert explanation.answer.confidence == approx(0)
    assert explanation.why_not is None
    assert explanation.resolution_proofs(supporting=False)


def test_an_open_query_with_no_answers_gets_the_instance_that_lacks_least():
    base = Base("a(1). b(2). c(2). q(X) :- a(X), b(X), c(X). query(q(X)).")
    explanation = base.explain()
    assert (explanation.answer, explanation.graph) == (None, None)
    (attempt,) = explanation.why_not.gaps[0].attempts
    assert (attempt.conclusion, attempt.derivable) == ("q(2)", ("b(2)", "c(2)"))
    assert [obstacle.literal for obstacle in attempt.obstacles] == ["a(2)"]


def test_the_closest_rule_comes_first():
    text = "a. p :- x, y. p :- a, z. e. p :- a, unless(e). query(p)."
    assert reasons(text)["p"] == ["exception e", "undefined z", "undefined x, undefined y"]


def test_an_obstacle_names_the_statements_in_the_way_and_what_is_left():
    base = Base("0.6::b. 0.55::-b. p :- b. query(p).")
    (attempt,) = base.explain().why_not.gaps[0].attempts
    (obstacle,) = attempt.obstacles
    assert (base.text[attempt.statement], obstacle.statements) == ("p :- b.", (base.id("0.55::-b"),))
    assert obstacle.value.components == approx((0.05, 0, 0.55, 0.4))


def test_a_cycle_is_named_as_the_obstacle():
    assert reasons("s. p :- s, unless(q). q :- p. query(p).", model=Model.THRESHOLD) == {"p": ["cycle q"]}
    assert reasons("p. -p :- q. q :- p. query(p).", model=Model.THRESHOLD) == {"p": ["cycle p, opposed -p"]}


def test_a_premise_whose_search_was_cut_is_not_called_unsupported():
    assert reasons("q(X) :- X > 3. p :- q(Y). query(p).", model=Model.THRESHOLD)["p"] == ["unsearched q(Y)"]


def test_long_lists_say_that_they_were_cut():
    deep = Base(chain(3000, "")).explain().why_not
    assert (len(deep.gaps), deep.cut_short) == (MOST_GAPS, True)
    (wide,) = Base("".join(f"p :- q{n}. " for n in range(40)) + "query(p).").explain().why_not.gaps
    assert (len(wide.attempts), wide.omitted) == (MOST_ATTEMPTS, 40 - MOST_ATTEMPTS)
