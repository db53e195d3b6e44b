"""The prover against truth tables, on random clause sets.

Where the active clauses are consistent, a literal is provable exactly if it follows. Where they are not,
it is provable at least if it follows from a consistent part of them.
"""

import math
import os
from itertools import combinations, product
from random import Random

import pytest

from gkp_reasoner import Model
from gkp_reasoner.prover.search import portfolio
from gkp_reasoner.prover.search.superposition import Superposition
from tests.reasoner.prover.proving import checked_answer, checked_report

SEEDS = range(int(os.environ.get("GKP_TEST_PROGRAMS", 60)))
NAMES = "ab"


@pytest.fixture(params=["whole portfolio", "saturation alone", "preselection"])
def strategies(request, monkeypatch):
    if request.param == "saturation alone":
        monkeypatch.setattr(portfolio, "GoalDirected", Superposition)
    elif request.param == "preselection":
        monkeypatch.setattr(portfolio, "_HEAD_START", 0)
        monkeypatch.setattr(portfolio, "_TURN", 1)


def random_clauses(random, atoms, count, most_uncertain):
    uncertain = random.sample(range(count), random.randint(0, most_uncertain))
    return [
        (
            random.choice([0.3, 0.6, 0.9]) if at in uncertain else 1,
            [(random.random() < 0.55, atom) for atom in random.sample(atoms, random.choice([1, 2, 2, 2, 3]))],
        )
        for at in range(count)
    ]


def spelled(random, clauses, goal):
    def sign(positive, atom):
        return atom if positive else f"-({atom})" if "=" in atom else f"-{atom}"

    lines = []
    for confidence, literals in clauses:
        heads = random.randint(1, len(literals))
        body = ", ".join(sign(not positive, atom) for positive, atom in literals[heads:])
        head = " ; ".join(sign(*each) for each in literals[:heads])
        lines.append(f"{f'{confidence}::' if confidence < 1 else ''}{head}{body and ' :- '}{body}.")
    return "\n".join([*lines, f"query({goal})."])


def ground(clauses):
    instances = []
    for confidence, literals in clauses:
        variables = [name for name in "XY" if any(name in atom for _, atom in literals)]
        for values in product(NAMES, repeat=len(variables)):
            table = str.maketrans(dict(zip(variables, values, strict=True)))
            instances.append((confidence, [(positive, atom.translate(table)) for positive, atom in literals]))
    return instances


class TruthTable:
    """A set of models is an integer, with one bit for each assignment."""

    def __init__(self, clauses, goal, allowed=lambda true: True):
        atoms = sorted({goal, *(atom for _, literals in clauses for _, atom in literals)})
        rows = [
            true for size in range(len(atoms) + 1) for true in combinations(atoms, size) if allowed(set(true))
        ]
        self.everything = (1 << len(rows)) - 1
        self._models = {atom: sum(1 << at for at, true in enumerate(rows) if atom in true) for atom in atoms}

    def models(self, literals):
        models = 0
        for positive, atom in literals:
            models |= self._models[atom] if positive else self.everything & ~self._models[atom]
        return models

    def bounds(self, clauses, literal):
        """The chance that a consistent part of the active clauses entails the literal, and that all do."""
        denial = self.everything & ~self.models([literal])
        low = high = 0
        uncertain = [each for each in clauses if each[0] < 1]
        certain = self._parts({self.everything}, [each for each in clauses if each[0] == 1])
        for kept in product((True, False), repeat=len(uncertain)):
            pairs = list(zip(uncertain, kept, strict=True))
            chance = math.prod(each[0] if active else 1 - each[0] for each, active in pairs)
            parts = self._parts(certain, [each for each, active in pairs if active])
            low += chance * any(part and not part & denial for part in parts)
            high += chance * any(not part & denial for part in parts)
        return low, high

    def _parts(self, parts, clauses):
        for _, literals in clauses:
            models = self.models(literals)
            parts = parts | {part & models for part in parts}
        return parts


def pools(answer):
    pro, con, conflict, _ = answer.components
    return pro + conflict, con + conflict


def hold_within_bounds(answer, table, clauses, goal, text):
    for positive, pool in zip((True, False), pools(answer), strict=True):
        low, high = table.bounds(clauses, (positive, goal))
        assert pool <= high + 1e-9, text
        if not {"SEARCH_INCOMPLETE", "NON_GROUND"} & set(answer.flags):
            assert pool >= low - 1e-9, text


@pytest.mark.usefixtures("strategies")
def test_ground_clause_sets():
    departures = 0
    for seed in SEEDS:
        random = Random(seed)
        clauses = random_clauses(random, list("pqrst"), random.randint(5, 9), 5)
        text = spelled(random, clauses, "p")
        answer = checked_answer(text, model=Model.ACTIVATION)
        assert "SEARCH_INCOMPLETE" not in answer.flags, text
        hold_within_bounds(answer, TruthTable(clauses, "p"), clauses, "p", text)
        departures += bool({"FACTORING", "CONTRAPOSITION"} & set(answer.flags))
    assert departures > len(SEEDS) / 10


def test_a_value_that_differs_from_the_directed_one_is_flagged():
    changed = 0
    for seed in SEEDS:
        random = Random(seed)
        text = spelled(random, random_clauses(random, list("pqrst"), 6, 5), "p")
        answer, directed = checked_answer(text), checked_answer(text, model=Model.THRESHOLD)
        if answer.calculation == "flat" and answer.components != pytest.approx(directed.components):
            changed += 1
            assert {"FACTORING", "CONTRAPOSITION"} & set(answer.flags), text
            assert (answer.coverage_status, answer.directed) == ("unsupported_fragment", directed.components)
            assert all(caveat.statements for caveat in answer.caveats), text
        elif answer.calculation != "proof_fallback":
            assert answer.components == pytest.approx(directed.components), text
            assert answer.exact or answer.unresolved or "FACTORING" in answer.flags, text
    assert changed


@pytest.mark.usefixtures("strategies")
def test_clause_sets_with_variables():
    atoms = ["p(X)", "p(Y)", "p(a)", "q(X)", "q(Y)", "q(b)", "r(X)", "r(a)", "r(b)"]
    for seed in SEEDS:
        random = Random(seed)
        clauses = [*random_clauses(random, atoms, random.randint(3, 5), 2), (1, [(True, "n(a, b)")])]
        text, instances = spelled(random, clauses, "p(b)"), ground(clauses)
        answer = checked_answer(text, model=Model.ACTIVATION, seconds=1)
        hold_within_bounds(answer, TruthTable(instances, "p(b)"), instances, "p(b)", text)


def respects_equality(true):
    same = {frozenset(pair) for pair in ("ab", "bc", "ac") if " = ".join(pair) in true}
    agree = all(len({f"{name}({each})" in true for each in pair}) == 1 for pair in same for name in "pq")
    return len(same) != 2 and agree


def test_ground_clause_sets_with_equations():
    atoms = [*(f"{name}({each})" for name in "pq" for each in "abc"), "a = b", "b = c", "a = c"]
    table = TruthTable([(1, [(True, atom) for atom in atoms])], "p(a)", respects_equality)
    rewritten = 0
    for seed in SEEDS:
        random = Random(seed)
        equation = (random.choice([1, 0.8]), [(True, random.choice(atoms[6:]))])
        clauses = [equation, *random_clauses(random, atoms[:6] + atoms * (seed % 2), random.randint(4, 7), 3)]
        text = spelled(random, clauses, "p(a)")
        answer = checked_answer(text, model=Model.ACTIVATION, seconds=1)
        hold_within_bounds(answer, table, clauses, "p(a)", text)
        rewritten += "EQUALITY" in answer.flags
    assert rewritten


def test_an_open_query_lists_each_provable_instance_with_the_value_of_its_ground_query():
    atoms = ["p(X)", "p(a)", "p(b)", "q(X)", "q(a)", "q(b)", "r(X)", "r(b)"]
    for seed in SEEDS:
        clauses = random_clauses(Random(seed), atoms, 5, 2)
        report, _ = checked_report(spelled(Random(seed), clauses, "p(X)"), model=Model.ACTIVATION)
        listed = {answer.literal: answer for answer in report.answers}
        for goal in ("p(a)", "p(b)"):
            text = spelled(Random(seed), clauses, goal)
            alone = checked_answer(text, model=Model.ACTIVATION)
            if goal in listed:
                assert listed[goal].components == pytest.approx(alone.components), text
            else:
                assert pools(alone)[0] == 0 or "p(X)" in listed, text
