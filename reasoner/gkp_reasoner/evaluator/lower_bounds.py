"""A lower bound for an answer whose search was too large to finish, where more search only adds support.

The bound is the exact value of a part of the ground program: the applications on its strongest derivations,
as in ProbLog's k-best bound (Kimmig, Santos Costa, Rocha, Demoen and De Raedt, 2008). After the derivations
that were found first, the parts are taken from ever longer beginnings of the search, in an order that does
not depend on the time allowed. So more time tries the same parts and then others, and the best can only rise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, partial
from heapq import heappop, heappush, nsmallest
from itertools import chain, count, zip_longest
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Application, Atom, Cut
from gkp_reasoner.evaluator.grounding.tabling.recording import folded
from gkp_reasoner.evaluator.strongest import Strongest
from gkp_reasoner.evaluator.valuation import Outcome, Valuation
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Limit
from gkp_reasoner.settings import Settings

# Of applications. A search that found fewer is counted whole.
FIRST_BEGINNING = 128
_GROWTH = 1.5
_SMALLEST_PART = 16
_STEPS_PER_ROOT = 10_000
_MOST_STEPS_FOR_ROOTS = 100_000

_Deriving: TypeAlias = Callable[[Literal], list[Application]]


class Bound(NamedTuple):
    support: float
    outcome: Outcome
    atoms: dict[Literal, Atom]


def lower_bounds(
    grounder: Grounder, cuts: Mapping[Literal, tuple[Cut, ...]], settings: Settings, budget: Budget
) -> dict[Literal, Bound]:
    """For the roots that have these cuts beneath them. One for which time left no part has none."""
    roots, bounds = list(cuts), dict[Literal, Bound]()
    if not roots:
        return bounds
    found = cache(partial(_applications, grounder, budget))
    # The work that counting may do follows the length of the beginning, and not the time.
    settings = replace(settings, seconds=Settings().seconds, envelope=False)

    def improve(part: list[Application], within: Budget) -> bool:
        counted = _count(grounder, cuts, part, settings, within)
        for root, bound in counted.items():
            if root not in bounds or bound.support > bounds[root].support:
                bounds[root] = bound
        return bool(counted)

    with suppress(Exhausted):
        improve(_earliest_derivations(roots, found), budget)
        length = FIRST_BEGINNING
        while length <= grounder.tables.recorded:
            work = budget.part(steps=min(_STEPS_PER_ROOT * len(roots), _MOST_STEPS_FOR_ROOTS) + length // 2)
            for part in _growing_parts(roots, cache(partial(_within, length, found, budget)), budget):
                budget.check()
                if not improve(part, work):
                    break
            length = int(length * _GROWTH)
    return bounds


def _applications(grounder: Grounder, budget: Budget, literal: Literal) -> list[Application]:
    """Those of a root or of a premise, which can be derived."""
    tables, atom = grounder.tables, grounder.atoms.get(literal.atom)
    found = (atom and atom.side(literal.positive)) or tables.applications(literal)
    budget.spend(1 + len(found) // 4)
    if not found and tables.is_folded(literal):
        return [folded(literal)]
    return [each for each in found if each.can_happen]


def _within(length: int, found: _Deriving, budget: Budget, literal: Literal) -> list[Application]:
    budget.spend()
    return [each for each in found(literal) if each.number <= length]


def _earliest_derivations(roots: Sequence[Literal], found: _Deriving) -> list[Application]:
    """A premise was found before its application, unless it is an instance of a general answer."""

    def earliest(literal: Literal) -> list[Application]:
        return nsmallest(1, found(literal), key=attrgetter("number"))

    literals = reachable(roots, lambda literal: _premises(earliest(literal)))
    return [each for literal in literals for each in earliest(literal)]


def _growing_parts(
    roots: Sequence[Literal], deriving: _Deriving, budget: Budget
) -> Iterator[list[Application]]:
    """Each has the next part of every root."""
    literals = reachable(roots, lambda literal: _premises(deriving(literal)))
    usable = [each for literal in literals for each in deriving(literal)]
    if len(roots) == 1:  # what rests on the root itself cannot add to it
        usable = [each for each in usable if roots[0] not in each.premises]
    strongest, union = Strongest(usable, budget), dict[Application, None]()
    for parts in zip_longest(*(_parts(root, deriving, strongest, budget) for root in roots), fillvalue=()):
        union.update(dict.fromkeys(chain.from_iterable(parts)))
        yield list(union)


def _premises(applications: list[Application]) -> list[Literal]:
    return [premise for each in applications for premise in each.premises]


def _parts(
    root: Literal, deriving: _Deriving, strongest: Strongest, budget: Budget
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
        budget.spend()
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
    grounder: Grounder,
    cuts: Mapping[Literal, tuple[Cut, ...]],
    part: list[Application],
    settings: Settings,
    budget: Budget,
) -> dict[Literal, Bound]:
    twin, whole = copy(grounder), grounder.atoms
    atoms = twin.atoms = {}
    for each in part:
        for name in (each.conclusion.atom, *(premise.atom for premise in each.premises)):
            if name not in atoms:
                atoms[name] = Atom(name, [], [], whole[name].cuts if name in whole else ())
        atoms[each.conclusion.atom].side(each.conclusion.positive).append(each)
    roots = [root for root in cuts if root.atom in atoms]
    for root in roots:
        atoms[root.atom].cuts = atoms[root.atom].cuts or cuts[root]
    try:
        outcomes = Valuation(twin, None, settings, False, budget).of([root.atom for root in roots], None)
    except Exhausted as stop:
        if stop.limit is Limit.TIME:
            raise
        return {}
    values = ((root, outcomes[root.atom].exact_value) for root in roots)
    return {root: Bound(abs(value.confidence), outcomes[root.atom], atoms) for root, value in values if value}
