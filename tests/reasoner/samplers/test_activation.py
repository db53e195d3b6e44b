from itertools import product
from random import Random

import pytest

from gkp_reasoner import Model
from gkp_reasoner.samplers import ActivationCounts, activation_graph
from tests.reasoner.samplers.drawing import fits, only_sample, samplings

WORLDS = 20_000

# Query only, negation only, both, neither and unresolved, worked out by hand.
CELLS = {
    "0.5::b. 0.5::-b. 0.9::q :- b.": (0.45, 0, 0, 0.55, 0),
    "0.7::q. 0.4::-q. p :- q. q :- p.": (0.42, 0.12, 0.28, 0.18, 0),
    "0.7::b. 0.3::-b. 0.9::q :- unless(b).": (0.27, 0, 0, 0.73, 0),
    "0.6::p. 0.9::q :- unless(p). 0.8::-q :- p.": (0.36, 0.48, 0, 0.16, 0),
    "q :- unless(-q, 3). 0.9::-q :- unless(q, 1).": (1, 0, 0, 0, 0),
    "q :- unless(-q, 1). 0.9::-q :- unless(q, 3).": (0.1, 0.9, 0, 0, 0),
    "0.6::q :- unless(-q, 2). 0.9::-q :- unless(q, 2).": (0.06, 0.36, 0, 0.58, 0),
    "0.8::q :- unless(-q). 0.6::-q :- unless(q).": (0.32, 0.12, 0.48, 0.08, 0),
    "q :- unless(x, 3). x :- y. y :- unless(r, 1).": (1, 0, 0, 0, 0),
    "0.9::q :- unless(p). 0.8::p :- unless(q). 0.4::p.": (0.54, 0, 0, 0.46, 0),
    "q :- unless(q).": (0, 0, 0, 1, 0),
    "q :- unless(p). p :- unless(r). 0.4::r :- unless(q).": (0, 0, 0, 0.6, 0.4),
    "0.8::-b. 0.5::b :- q.": (0, 0.4, 0, 0.6, 0),
    "0.8::a(k) ; b(k). q :- a(X). 0.5::q :- b(X).": (0.4, 0, 0, 0.6, 0),
    "0.8::q :- p. 0.5::q :- -p.": (0.4, 0, 0, 0.6, 0),
    "p. -p. 0.5::r.": (0, 0, 0, 1, 0),
    "0.5::p(X). q :- p(a), p(b), p(a).": (0.25, 0, 0, 0.75, 0),
}


@pytest.mark.parametrize(("text", "cells"), CELLS.items())
def test_the_cells(text, cells):
    assert fits(only_sample(f"{text} query(q).", Model.ACTIVATION, worlds=WORLDS).counts[:5], cells, WORLDS)


def test_unresolved_worlds_give_the_papers_interval():
    counts = ActivationCounts(
        30, 10, 5, 35, 20, derived_for=37, derived_against=16, undecided_for=12, undecided_against=9
    )
    assert counts.bounds == ((37 - 16 - 9) / 100, (37 + 12 - 16) / 100)
    assert counts.interval[0] < counts.bounds[0] and counts.bounds[1] < counts.interval[1]


def test_a_search_that_is_cut_short_leaves_worlds_unresolved(monkeypatch):
    monkeypatch.setattr(activation_graph, "_MAX_GOALS_WITH_ASSUMPTIONS", 0)
    counts = only_sample("0.3::q. q :- p. q :- -p. query(q).", Model.ACTIVATION, worlds=WORLDS).counts
    assert fits(counts[:5], (0.3, 0, 0, 0, 0.7), WORLDS)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0.9::(a = b). q(a). query(q(b)).", "equalities"),
        ("p(X). r(f(a)). q :- p(X). query(q).", "infinitely"),
    ],
)
def test_outside_the_fragment(text, reason):
    assert reason in only_sample(text, Model.ACTIVATION).outside


def test_an_open_query_over_function_terms_lists_the_instances_that_need_no_cases():
    (sampling,) = samplings(
        "q(f(a)). q(X) :- p(X). q(X) :- -p(X), r(X). r(b). query(q(X)).", Model.ACTIVATION
    )
    assert [(found.literal, found.counts.query_only) for found in sampling.samples] == [("q(f(a))", 2000)]
    assert "proof by cases" in sampling.notes[0]


def test_on_consistent_clauses_derivable_means_entailed():
    entailed = []
    for seed in range(150):
        random = Random(seed)
        clauses = [
            [(random.random() < 0.5, atom) for atom in random.sample(range(4), random.choice((2, 2, 3)))]
            for _ in range(random.randint(4, 8))
        ]
        models = [
            values
            for values in product((False, True), repeat=4)
            if all(any(values[atom] == sign for sign, atom in clause) for clause in clauses)
        ]
        if models:
            text = " ".join(
                " ; ".join(f"{'-' * (not sign)}a{atom}" for sign, atom in c) + "." for c in clauses
            )
            counts = only_sample(f"{text} query(a0).", Model.ACTIVATION, worlds=1).counts
            wanted = all(values[0] for values in models), not any(values[0] for values in models), 0
            assert (counts.derived_for, counts.derived_against, counts.unresolved) == wanted, text
            entailed.append(any(wanted))
    assert 20 < sum(entailed) < len(entailed)
