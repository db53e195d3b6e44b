"""When the prover runs at all, and what happens at the end of its budget."""

from dataclasses import replace

import pytest

from benchmarks import workload
from gkp_grammar.document import Document
from gkp_reasoner import Interrupted, Reasoner, Settings
from gkp_reasoner.prover.search import relevance
from tests.reasoner.asking import answer, queries_of, statements_of
from tests.reasoner.prover.proving import checked_answer
from tests.reasoner.prover.step_checker import check_proof

ENDLESS = (
    "p(f(X)) ; q(g(X)) :- p(X). p(g(X)) ; q(f(X)) :- q(X). :- p(X), q(X), r(X). r(X). 0.5::p(a). query(p(a))."
)


def needs_prover(text):
    statements = statements_of(text)
    reasoner = Reasoner(statements)
    return any(reasoner.ask(query, refine=False).provisional for query in queries_of(statements))


@pytest.mark.parametrize("name", ["birds", "chain", "grid", "smokers", "triage"])
def test_no_benchmark_needs_the_prover(name):
    assert not needs_prover("\n".join(getattr(workload, name)(4)))


@pytest.mark.parametrize(
    "text",
    [
        "p(a). q(X) :- p(X). query(-q(a)).",
        "0.8::p ; q. 0.9::-p. query(q).",
        "b(a). p(a). flies(X) :- b(X), unless(-flies(X), 2). -flies(X) :- p(X). query(b(a)).",
        "0.8::p. 0.3::-p. q :- p. -q. query(p).",
        "a = b. p(a). 0.5::q(c). r(X) :- q(X). query(r(c)).",
        "n(1). n(2). d(X, Y) :- n(X), n(Y), X != Y. -d(1, 1). 0.5::q(c). query(q(c)).",
    ],
)
def test_it_is_not_run_where_it_has_nothing_to_add(text):
    assert not needs_prover(text)


def test_the_directed_value_comes_first_and_is_then_refined():
    statements = statements_of("0.8::p ; q. r :- p. r :- q. query(r).")
    reasoner, (query,) = Reasoner(statements), queries_of(statements)
    first, second = reasoner.ask(query, refine=False), reasoner.ask(query)
    assert (first.provisional, first.answers[0].confidence) == (True, 0)
    assert (second.provisional, second.answers[0].confidence) == (False, 0.8)


@pytest.mark.parametrize(
    ("text", "added", "confidence"),
    [
        ("q :- p. -q :- s. query(-p).", "0.7::-q.", 0.7),
        ("p(a). c = d. query(p(b)).", "0.6::(a = b).", 0.6),
        ("-tall(c). tall(d). query(a != b).", "0.5::rich(a). -rich(b).", 0.5),
        ("g(X) :- h(X), X != b. h(a). -g(c). p(b). query(p(a)).", "0.4::-g(a).", 0.4),
    ],
)
def test_an_edit_that_only_the_prover_can_use_is_seen(text, added, confidence):
    statements, more = statements_of(text), statements_of(added)
    reasoner, (query,) = Reasoner(statements), queries_of(statements)
    assert reasoner.ask(query).answers[0].confidence == 0
    reasoner.update([], more)
    assert reasoner.ask(query).answers[0].confidence == confidence
    reasoner.update(more, [])
    assert reasoner.ask(query).answers[0].confidence == 0


def test_a_search_that_does_not_end_is_flagged():
    found = answer(ENDLESS, seconds=0.5)
    assert found.coverage_status == "incomplete"
    assert [caveat.limit for caveat in found.caveats if caveat.flag == "SEARCH_INCOMPLETE"] == ["size"]


def test_checks_that_multiply_in_a_loop_are_cut_and_flagged():
    rivals = [f"0.9::in({a}) :- unless(in({b}))." for a in range(7) for b in range(7) if a != b]
    found = answer(" ".join(rivals) + " query(in(0)).", seconds=2)
    assert found.calculation == "proof_fallback"
    assert any(caveat.flag == "SEARCH_INCOMPLETE" and caveat.statements for caveat in found.caveats)


def test_an_endless_side_does_not_starve_the_other():
    endless = "b(X) :- b(f(X)). b(f(X)) :- b(X). b(a). flies(X) :- b(X), unless(-flies(X), 1). "
    assert answer(endless + "-flies(a). query(flies(a)).", seconds=0.1).confidence == -1


def test_the_clock_is_the_last_resort(monkeypatch):
    statements = statements_of(ENDLESS)
    reasoner, (query,) = Reasoner(statements, Settings(seconds=1000)), queries_of(statements)
    reasoner.ask(query, refine=False)
    ticks = iter(range(0, 10**9, 20))
    monkeypatch.setattr("gkp_reasoner.budget.monotonic", lambda: next(ticks))
    (found,) = reasoner.ask(query).answers
    assert "time" in [caveat.limit for caveat in found.caveats]


def test_an_interruption_propagates_and_spoils_nothing():
    statements = statements_of(ENDLESS)
    reasoner, (query,) = Reasoner(statements, Settings(seconds=0.5)), queries_of(statements)
    reasoner.ask(query, refine=False)
    polls = iter([False] * 5 + [True])
    with pytest.raises(Interrupted):
        reasoner.ask(query, poll=lambda: next(polls))
    assert reasoner.ask(query) == Reasoner(statements, Settings(seconds=0.5)).ask(query)


def test_recursion_with_a_constraint_is_searched_to_its_end():
    family = "".join(f"0.9::parent(n{at // 2}, n{at}). " for at in range(2, 3000))
    rules = "anc(X, Y) :- parent(X, Y). anc(X, Z) :- anc(X, Y), anc(Y, Z). -anc(X, X). "
    found = checked_answer(family + rules + "query(anc(n2400, n600)).")
    assert found.components == pytest.approx((0, 0.81, 0, 0.19))
    assert found.flags == ("CONTRAPOSITION",)


def test_a_large_base_is_filtered_for_what_bears_on_the_goal(monkeypatch):
    monkeypatch.setattr(relevance, "MOST_FACTS", 20)
    others = "".join(f"id(x{at}, {at}). " for at in range(200))
    text = others + "X = Y :- id(X, N), id(Y, N). id(a, 900). id(b, 900). 0.8::rich(b). query(rich(a))."
    found = checked_answer(text)
    assert found.confidence == 0.8
    assert {"EQUALITY", "SEARCH_INCOMPLETE"} <= set(found.flags)


def test_a_term_too_large_for_the_prover_is_flagged():
    items = ", ".join(map(str, range(3000)))
    found = answer(f"q(X) :- p(X). -q([{items}]). query(-p([{items}])).")
    assert [caveat.limit for caveat in found.caveats] == ["depth"]


def test_a_long_chain_overflows_no_stack():
    chain = "".join(f"p{at + 1} :- p{at}. " for at in range(1100))
    assert answer(chain + "0.5::-p1100. query(-p0).").confidence == 0.5


def test_the_step_checker_refuses_a_wrong_step():
    statements = Document("0.8::p ; q. r :- p. r :- q. query(r).").statements
    (query,) = queries_of(statements)
    rules = {statement.id: statement.meaning for statement in statements}
    proof = Reasoner(statements).ask(query).answers[0].proofs_for[0]
    check_proof(proof, query.goals, rules)
    for at, step in enumerate(proof.steps[:-1]):
        steps = [*proof.steps[:at], replace(step, conclusion="s"), *proof.steps[at + 1 :]]
        with pytest.raises((AssertionError, ValueError)):
            check_proof(replace(proof, steps=tuple(steps)), query.goals, rules)
