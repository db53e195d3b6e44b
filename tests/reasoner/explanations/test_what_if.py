from itertools import count

import pytest
from pytest import approx

from gkp_reasoner import Interrupted
from gkp_reasoner.explanations.explanation import explain
from gkp_reasoner.explanations.influence import rank_statements
from gkp_reasoner.explanations.what_if import with_confidence
from tests.reasoner.explanations.explaining import Base, atom, chain


def shifts(text, literal=None):
    base = Base(text)
    ranking = rank_statements(base.reasoner, base.query, base.explain(literal).answer)
    assert ranking.untried == 0
    return [(base.text[each.statement], approx(each.shift)) for each in ranking.influences]


def test_statements_are_ranked_by_the_shift_of_their_removal():
    # For: 1 - 0.5 * (1 - 0.8 * 0.6) = 0.74. Without b it is 0.5, and without 0.5::p it is 0.48.
    assert shifts("0.5::p. 0.6::p :- b. 0.8::b. 0.1::-p. unrelated. query(p).") == [
        ("0.5::p.", -0.26),
        ("0.8::b.", -0.24),
        ("0.6::p :- b.", -0.24),
        ("0.1::-p.", 0.1),
    ]


def test_removing_an_exception_can_turn_a_verdict_and_a_spare_statement_moves_nothing():
    text = "bird(p). penguin(p). bird(X) :- penguin(X). -f(X) :- penguin(X). f(X) :- bird(X), unless(-f(X))."
    assert dict(shifts(text + " query(f(X)).")) == {
        "penguin(p).": 2,
        "-f(X) :- penguin(X).": 2,
        "bird(p).": 0,
        "bird(X) :- penguin(X).": 0,
        "f(X) :- bird(X), unless(-f(X)).": 0,
    }


def test_an_answer_that_the_open_query_no_longer_lists_keeps_its_opposition():
    assert shifts("0.9::p(a). 0.2::-p(a). query(p(X)).") == [("0.9::p(a).", -0.9), ("0.2::-p(a).", 0.2)]


def test_a_statement_that_only_names_a_constant_counts_under_an_open_premise():
    # Two constants give 1 - 0.5 * 0.5, and one gives 0.5.
    assert ("t(a).", -0.25) in shifts("0.5::s(X). t(a). t(b). q :- s(X). query(q).")


def test_a_statement_that_only_the_prover_uses_counts():
    assert dict(shifts("0.8::-bird. bird :- penguin. query(-penguin).")) == {
        "0.8::-bird.": -0.8,
        "bird :- penguin.": -0.8,
    }


def test_a_ranking_says_how_much_it_left_untried(monkeypatch):
    monkeypatch.setattr("gkp_reasoner.explanations.influence.monotonic", count().__next__)
    base = Base(chain(9))
    ranking = rank_statements(base.reasoner, base.query, base.explain().answer, seconds=3)
    assert (len(ranking.influences), ranking.untried) == (3, 7)


def test_a_shift_between_cut_off_values_is_not_exact():
    base = Base("n(0). 0.5::n(f(X)) :- n(X). 0.5::q :- n(X). query(q).")
    ranking = rank_statements(base.reasoner, base.query, base.explain().answer)
    assert [each.exact for each in ranking.influences] == [False] * 3


def test_a_preview_changes_every_value_above_the_statement():
    base = Base("0.5::s. 0.8::a :- s. 0.5::q :- a. query(q).")
    graph = explain(with_confidence(base.reasoner, base.id("0.5::s"), 0.25), base.query).graph
    assert [atom(graph, name).value.components.support_for for name in "qas"] == approx([0.1, 0.2, 0.25])
    assert base.application(graph, "0.5::s").confidence == 0.25


def test_a_preview_of_zero_still_explains_the_chosen_answer():
    base = Base("0.5::s(a). s(b). q(X) :- s(X). query(q(X)).")
    answer = explain(with_confidence(base.reasoner, base.id("0.5::s"), 0), base.query, "q(a)").answer
    assert (answer.literal, answer.components) == ("q(a)", (0, 0, 0, 1))


@pytest.mark.parametrize("confidence", [-0.1, 1.5, float("nan")])
def test_a_preview_refuses_what_is_no_confidence(confidence):
    base = Base("0.5::s. query(s).")
    with pytest.raises(ValueError, match="from 0 to 1"):
        with_confidence(base.reasoner, base.id("0.5::s"), confidence)


@pytest.mark.parametrize(
    "job",
    [
        lambda base, answer, poll: base.explain(poll=poll),
        lambda base, answer, poll: rank_statements(base.reasoner, base.query, answer, poll=poll),
        lambda base, answer, poll: explain(
            with_confidence(base.reasoner, base.id("0.05::p0"), 0.9, poll), base.query, poll=poll
        ),
    ],
    ids=["explain", "rank", "preview"],
)
def test_the_reasoner_stays_as_it_was_wherever_a_job_is_interrupted(job):
    base = Base(chain(8, "0.05::p0. 0.01::-p0."))
    reasoner = base.reasoner
    report = reasoner.ask(base.query)

    def state():
        return list(reasoner.base.rules.items()), reasoner.base.version, reasoner.evaluations

    before, interruptions = state(), 0
    while True:
        polls = count()
        try:
            job(base, report.answers[0], lambda: next(polls) >= interruptions)  # noqa: B023
            break
        except Interrupted:
            interruptions += 1
        finally:
            assert state() == before
            assert reasoner.remembered(base.query) is report
    assert interruptions > 0
