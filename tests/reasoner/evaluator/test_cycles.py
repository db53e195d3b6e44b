"""The well-founded value, by every method, against an enumeration that follows its definition."""

from itertools import combinations
from math import prod
from random import Random

import pytest

from gkp_reasoner import Cycles, Model, Reasoner
from gkp_reasoner.explanations.explanation import explain
from gkp_reasoner.explanations.influence import rank_statements
from tests.reasoner.asking import answer, queries_of, report, statements_of
from tests.reasoner.evaluator.regions import Line, World, negate, over_regions
from tests.reasoner.evaluator.test_against_regions import source, use_only
from tests.reasoner.samplers.drawing import fits, only_sample

PETS = "0.6::cat. 0.7::dog. -dog :- cat. -cat :- dog. meows :- cat."


def cyclic_program(random):
    """Only gates have priorities, so that each atom has one context."""
    atoms = "abcd"[: random.randint(2, 4)]
    literals = [*atoms, *atoms, *map(negate, atoms)]
    program = [Line(random.choice((0.3, 0.6, 0.8)), random.choice(literals)) for _ in range(3)]
    gates, exceptions = random.choice((0, 0.5)), random.choice((0, 0, 0.3))
    for head in random.choices(literals, k=random.randint(3, 6)):
        exception = (negate(head), random.choice((0, 1, 1, 2))) if random.random() < gates else None
        if random.random() < exceptions:
            exception = (random.choice([each for each in literals if each != head]), 0)
        body = tuple(random.sample(literals, random.choice((0, 1, 1, 1, 2))))
        program.append(Line(random.choice((0.5, 0.9, 1, 1)), head, body, exception))
    return program


def derivable_part(program):
    derived = set()
    while len(derived) < len(derived := {line.head for line in program if derived.issuperset(line.body)}):
        pass
    kept = [line for line in program if derived.issuperset(line.body)]
    return [
        line
        if line.gated or not line.exception or line.exception[0] in derived
        else line._replace(exception=None)
        for line in kept
    ]


def beneath(program, atom):
    found = [atom]
    for each in found:
        for line in (line for line in program if line.head.lstrip("-") == each):
            needed = [*line.body, *([line.exception[0]] if line.exception and not line.gated else [])]
            found += dict.fromkeys(name for literal in needed if (name := literal.lstrip("-")) not in found)
    return set(found)


def well_founded(program, root, world):
    """The root's state, whether the world is unresolved, and whether that is so in a cycle of exceptions."""
    usable, states, unresolved, excepted = set(), {}, False, False
    reach = {atom: beneath(program, atom) for atom in beneath(program, root)}
    for atom in sorted(reach, key=lambda atom: len(reach[atom])):
        if atom in states:
            continue
        component = {other for other in reach[atom] if atom in reach[other]}
        lines = [line for line in program if line.head.lstrip("-") in component]
        literals = {*component, *map(negate, component)}

        def present(holding, blocking, lines=lines):
            enabled = (at for at, line in enumerate(lines) if (usable | holding).issuperset(line.body))
            return {
                at
                for at in enabled
                if lines[at].gated
                or not lines[at].exception
                or lines[at].exception[0] not in usable | blocking
            }

        def outcomes(literal, low, high, lines=lines):
            own = {at for at in high | low if lines[at].head.lstrip("-") == literal.lstrip("-")}
            choices = (chosen for size in range(len(own) + 1) for chosen in combinations(own - low, size))
            return [
                world.resolve(literal.lstrip("-"), [lines[at] for at in (*(own & low), *chosen)]) == literal
                for chosen in choices
            ]

        sure, possible, before = set(), literals, None
        while before != (before := (sure, possible)):
            low, possible = present(sure, possible), set(sure)
            while len(possible) < len(
                possible := {each for each in literals if any(outcomes(each, low, present(possible, sure)))}
            ):
                pass
            high = present(possible, sure)
            while len(sure) < len(
                sure := {each for each in literals if all(outcomes(each, present(sure, possible), high))}
            ):
                pass
        for member in component:
            rest = world.resolve(member, [lines[at] for at in high if lines[at].head.lstrip("-") == member])
            won = sure & {member, negate(member)}
            states[member] = won.pop() if won else rest if rest == "conflict" else "ignorance"
        loops = any(line.exception and not line.gated and line.exception[0] in literals for line in lines)
        usable.update(sure)
        unresolved, excepted = unresolved or sure != possible, excepted or (loops and sure != possible)
    return states[root], unresolved, excepted


def enumerated(program, root):
    program = derivable_part(program)
    regions = over_regions(lambda region: well_founded(program, root, World(program, region, False, {})))
    totals = dict.fromkeys((root, negate(root), "conflict", "ignorance", "unresolved", "excepted"), 0.0)
    for (state, unresolved, excepted), region in regions:
        size = prod(high - low for low, high in region.values())
        for key in (state, "unresolved" if unresolved else None, "excepted" if excepted else None):
            if key:
                totals[key] += size
    return list(totals.values())


def hold_equal(seed):
    """Gives the answer, if it is well-founded."""
    program = cyclic_program(Random(seed))
    text = source(program, ["a"])
    found = answer(text, model=Model.THRESHOLD, pairing=False, seconds=1)
    if "CREDULOUS" in found.flags:
        return None
    *components, unresolved, excepted = enumerated(program, "a")
    assert ("EXCEPTION_CYCLE" in found.flags) == (excepted > 0), text
    if excepted:
        return None
    tolerance = 0.02 if found.calculation == "sampled" else 1e-9
    assert (*found.components, found.unresolved) == pytest.approx((*components, unresolved), abs=tolerance), (
        text
    )
    return found


def test_diagrams():
    answers = [found for seed in range(250) if (found := hold_equal(seed))]
    cyclic = [found for found in answers if "CONTESTED_CYCLE" in found.flags]
    assert sum(found.exact for found in cyclic) > 20 < sum(found.unresolved > 0 for found in cyclic)


@pytest.mark.parametrize("methods", [["count_by_sweep"], ["count_by_elimination"], []])
def test_the_other_methods(monkeypatch, methods):
    use_only(monkeypatch, *methods)
    answers = [found for seed in range(100) if (found := hold_equal(seed))]
    kinds = {found.calculation for found in answers if "CONTESTED_CYCLE" in found.flags}
    assert kinds == ({"canonical_atom"} if methods else {"sampled"})


def hold_sampler_equal(seed):
    text = source(cyclic_program(Random(seed)), ["a"])
    found, drawn = answer(text, model=Model.THRESHOLD), only_sample(text, Model.THRESHOLD, worlds=400)
    if "EXCEPTION_CYCLE" in found.flags:
        return 0
    assert fits((*drawn.counts, drawn.unresolved), (*found.components, found.unresolved), 400), text
    return drawn.unresolved > 0


def test_the_reference_sampler():
    assert sum(map(hold_sampler_equal, range(100))) > 10


def test_an_unresolved_answer_is_complete_but_not_exact_and_has_the_fallback_beside_it():
    found, old = (answer(f"{PETS} query(meows).", cycles=cycles) for cycles in Cycles)
    assert (found.confidence, found.unresolved) == pytest.approx((0.18, 0.42))
    assert (found.calculation, found.coverage_status, found.exact) == ("canonical_atom", "complete", False)
    assert (old.calculation, old.confidence) == ("proof_fallback", 0.6)
    assert found.fallback == old.components


def test_a_cycle_that_always_settles_is_exact():
    text = "0.8::wed(a, b). 0.3::-wed(a, b). wed(X, Y) :- wed(Y, X). query(wed(X, Y))."
    assert [(each.confidence, each.exact, each.fallback) for each in report(text).answers] == [
        (0.5, True, None)
    ] * 2


def test_an_echo_does_not_change_the_row_of_a_ranked_default():
    text = "0.6::p :- unless(-p, 1). 0.4::-p. query(p)."
    echoed = answer(f"q :- p. p :- q. {text}")
    assert echoed.components.support_for == pytest.approx(answer(text).components.support_for)


@pytest.mark.parametrize("cycles", Cycles)
def test_a_self_blocking_default_causes_no_fallback(cycles):
    found = answer("0.5::p. q :- p. p :- q. -q :- unless(-q). query(p).", cycles=cycles)
    assert (found.confidence, found.exact) == (0.5, True)


def test_explanations_envelopes_and_rankings_work_through_a_cycle():
    statements = statements_of(f"{PETS} query(meows).")
    reasoner, (query,) = Reasoner(statements), queries_of(statements)
    explanation = explain(reasoner, query)
    values = {atom.literal: round(atom.value.components.support_for, 9) for atom in explanation.graph.atoms}
    assert values == {"meows": 0.18, "cat": 0.18, "dog": 0.28}
    shifts = {
        each.statement: each.shift for each in rank_statements(reasoner, query, explanation.answer).influences
    }
    assert shifts[statements[1].id] == pytest.approx(0.42)
    assert answer(f"{PETS} query(meows).", envelope=True).envelope == pytest.approx((0.18, 0.6))
