"""A lower bound for an answer whose search was too large to finish, where more search only adds support.

The bound is the exact value of a part of the ground program: the applications on its strongest derivations,
as in ProbLog's k-best bound (Kimmig, Santos Costa, Rocha, Demoen and De Raedt, 2008). The parts are taken
from ever longer beginnings of the search, in an order that does not depend on the time allowed. So more time
tries the same parts and then others, and the best value can only rise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Application, Atom
from gkp_reasoner.evaluator.strongest import Strongest
from gkp_reasoner.evaluator.valuation import Outcome, Valuation
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Limit
from gkp_reasoner.settings import Settings

# Of applications. A search that found fewer is counted whole.
FIRST_BEGINNING = 8_192
# Each answer has parts of its own, so more answers than this are better counted in one circuit.
MOST_BOUNDED = 200
_GROWTH = 1.5
_SMALLEST_PART = 16
_FEWEST_STEPS = 10_000


class Bound(NamedTuple):
    support: float
    outcome: Outcome
    atoms: dict[Literal, Atom]


def lower_bounds(
    grounder: Grounder, roots: Sequence[Literal], settings: Settings, budget: Budget
) -> dict[Literal, Bound]:
    """A root for which time left no part has none."""
    bounds: dict[Literal, Bound] = {}
    length, found = FIRST_BEGINNING, grounder.tables.recorded
    # The work that counting may do follows the length of the beginning, and not the time.
    settings = replace(settings, seconds=Settings().seconds, envelope=False)
    with suppress(Exhausted):
        while length <= found:
            deriving = cache(partial(_applications, grounder, length, budget))
            literals = reachable(roots, lambda literal: _premises(deriving(literal)))  # noqa: B023
            # What rests on the root itself cannot add to it.
            usable = (each for literal in literals for each in deriving(literal))
            strongest = Strongest(
                [each for each in usable if len(roots) > 1 or roots[0] not in each.premises], budget
            )
            growing = {root: _parts(root, deriving, strongest) for root in roots}
            work = budget.part(steps=_FEWEST_STEPS * len(roots) + length // 2)
            while growing:
                for root, parts in list(growing.items()):
                    budget.check()
                    bound = (part := next(parts, None)) and _count(grounder, root, part, settings, work)
                    if not bound:
                        del growing[root]
                    elif root not in bounds or bound.support > bounds[root].support:
                        bounds[root] = bound
            length = int(length * _GROWTH)
    return bounds


def _applications(grounder: Grounder, length: int, budget: Budget, literal: Literal) -> list[Application]:
    atom = grounder.atoms.get(literal.atom)
    found = atom.side(literal.positive) if atom else []
    budget.spend(1 + len(found) // 4)
    return [each for each in found if each.number <= length]


def _premises(applications: list[Application]) -> list[Literal]:
    return [premise for each in applications for premise in each.premises]


def _parts(
    root: Literal, deriving: Callable[[Literal], list[Application]], strongest: Strongest
) -> Iterator[list[Application]]:
    """Each twice as large as the last. An application ranks by the root's best derivation that uses it."""
    part: dict[Application, None] = {}
    heap: list[tuple[float, int, Application]] = []
    entered, order = {root}, count()

    def offer(literal: Literal, outside: float) -> None:
        for each in deriving(literal):
            if strongest.derives(each) and root not in each.premises:
                heappush(heap, (outside + strongest.cost_through(each)[0], next(order), each))

    offer(root, 0.0)
    size, given = _SMALLEST_PART, 0
    while heap:
        cost, _, first = heappop(heap)
        derivation = [first]
        for application in derivation:
            part[application] = None
            for premise in application.premises:
                if premise not in entered:
                    entered.add(premise)
                    offer(premise, cost - strongest.cost[premise][0])
                    derivation.append(strongest.best[premise])
        if len(part) >= size or (not heap and len(part) > given):
            size, given = 2 * len(part), len(part)
            yield list(part)


def _count(
    grounder: Grounder, root: Literal, part: list[Application], settings: Settings, budget: Budget
) -> Bound | None:
    twin, whole = copy(grounder), grounder.atoms
    twin.atoms = {}
    for each in part:
        name = each.conclusion.atom
        twin.atoms.setdefault(name, Atom(name, [], [], whole[name].cuts)).side(
            each.conclusion.positive
        ).append(each)
    try:
        outcome = Valuation(twin, None, settings, False, budget).of([root.atom], None)[root.atom]
    except Exhausted as stop:
        if stop.limit is Limit.TIME:
            raise
        return None
    value = outcome.exact_value
    return value and Bound(abs(value.confidence), outcome, twin.atoms)
