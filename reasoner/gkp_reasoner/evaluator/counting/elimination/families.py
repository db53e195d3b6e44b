"""The table of a variable given its parents, from applications that name no atom and no statement.

Each row is a bit, so an application is tested in all rows at once. Rows with the same applications present
are alike. A one-sided atom's row is a noisy-or (Pearl, 1988), and a two-sided one's is in the paper's 5.2.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import isclose, prod
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Priority
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.events import SAME_POOL
from gkp_reasoner.evaluator.circuit.nodes import Input
from gkp_reasoner.evaluator.circuit.opposition import Opposition, Side
from gkp_reasoner.evaluator.counting.diagrams import Diagrams
from gkp_reasoner.evaluator.counting.elimination.memo import Memo
from gkp_reasoner.knowledge.priorities import outranks
from gkp_reasoner.report import Limit
from gkp_reasoner.settings import Settings

# The states of a variable's atoms are numbered. These are added to an atom's first number.
STATES = FOR, AGAINST, CONFLICT = range(3)
_MOST_ROWS = 1 << 14
_ENTRIES_PER_STEP = 8

# The chance of each value. A value has a bit for the state of each atom that is not unknown.
Row: TypeAlias = dict[int, float]


class Cause(NamedTuple):
    """An application."""

    state: int  # that it concludes
    fires: float  # its chance where it is present
    fails: float  # one minus the other would lose a tiny chance
    gates: tuple[Priority, ...] = ()
    draw: tuple[int, int] | None = None  # which choice, and which of its heads


# For each parent that an application reads: its position, and a bit for each value that will do.
Needs: TypeAlias = tuple[tuple[int, int], ...]


class Description(NamedTuple):
    sizes: tuple[int, ...]  # of the parents
    causes: tuple[tuple[Cause, Needs], ...]
    choices: tuple[tuple[float, ...], ...] = ()
    opposition: Settings | None = None  # if it is one two-sided atom
    tells_conflict: bool = False  # from ignorance


class Family(NamedTuple):
    size: int
    where: dict[int, int]  # for each state, a bit for each value that has it
    entries: list[float]  # the last parent varies fastest, but for the variable itself


def tabulated(rows: Sequence[Row], budget: Budget) -> Family:
    values = list({value: None for row in rows for value in row})
    budget.spend(len(rows) * len(values) // _ENTRIES_PER_STEP)
    where: dict[int, int] = {}
    for at, value in enumerate(values):
        for state in bits_of(value):
            where[state] = where.get(state, 0) | 1 << at
    return Family(len(values), where, [row.get(value, 0.0) for row in rows for value in values])


def count_rows(sizes: Iterable[int], budget: Budget) -> int:
    if (rows := prod(sizes)) > _MOST_ROWS:
        raise Exhausted(Limit.SIZE)
    budget.spend(4 + rows)
    return rows


def bits_of(number: int) -> Iterator[int]:
    while number:
        at = number.bit_length() - 1
        number ^= 1 << at
        yield at


def _family(described: Description, budget: Budget) -> Family:
    count = count_rows(described.sizes, budget)
    everywhere, stride, first_value = (1 << count) - 1, count, []
    for size in described.sizes:
        period, stride = stride, stride // size
        first_value.append((everywhere // ((1 << period) - 1) * ((1 << stride) - 1), stride))
    present: list[tuple[Cause, ...]] = [()] * count
    for cause, needs in described.causes:
        rows = everywhere
        for parent, values in needs:
            first, stride = first_value[parent]
            rows &= sum(first << stride * at for at in bits_of(values))
        budget.spend(1 + rows.bit_count())
        for row in bits_of(rows):
            present[row] += (cause,)
    work_out = _opposed if described.opposition else _pooled
    alike = {each: work_out(each, described, budget) for each in dict.fromkeys(present)}
    return tabulated([alike[each] for each in present], budget)


family_of = Memo(_family, most_steps=100_000)


def _pooled(present: Sequence[Cause], described: Description, budget: Budget) -> Row:
    events: list[Sequence[tuple[int, float]]] = []
    draws: dict[int, dict[int, int]] = {}
    for state, fires, fails, _, draw in present:
        if draw:
            heads = draws.setdefault(draw[0], {})
            heads[draw[1]] = 1 << state | heads.get(draw[1], 0)
        else:
            events.append(((1 << state, fires), (0, fails)))
    for choice, heads in draws.items():
        events.append([(heads.get(at, 0), chance) for at, chance in enumerate(described.choices[choice])])
    row: Row = {0: 1.0}
    for outcomes in events:
        budget.spend(len(row) * len(outcomes) // 2)
        before, row = row, {}
        for known, weight in before.items():
            for concluded, chance in outcomes:
                if chance:
                    row[known | concluded] = row.get(known | concluded, 0.0) + weight * chance
    return row


def _opposed(present: Sequence[Cause], described: Description, budget: Budget) -> Row:
    budget.spend(2 + len(present))
    if any(each.gates for each in present):
        assert described.opposition
        pro, con, conflict, ignorance = _with_defaults(present, described.opposition, budget)
    else:
        pools = [(0.0, 1.0), (0.0, 1.0)]
        for state, fires, fails, _, _ in present:
            reached, missed = pools[state]
            pools[state] = reached + missed * fires, missed * fails
        (a, not_a), (b, not_b) = pools
        lead = 0.0 if isclose(a, b, rel_tol=SAME_POOL) else a - b
        pro, con, conflict, ignorance = max(lead, 0.0), max(-lead, 0.0), min(a, b), min(not_a, not_b)
    if not described.tells_conflict:
        conflict, ignorance = 0.0, conflict + ignorance
    row = {1 << FOR: pro, 1 << AGAINST: con, 1 << CONFLICT: conflict, 0: ignorance}
    return {value: chance for value, chance in row.items() if chance}


def _with_defaults(present: Sequence[Cause], settings: Settings, budget: Budget) -> Sequence[float]:
    space = Diagrams({}, budget)
    inputs = [Input(each.state == FOR, each.fires, gates=each.gates) for each in present]
    u, v = (space.threshold(None, len(inputs)) for _ in range(2))
    pro, con = (
        Side([(each, space.always) for each in inputs if each.positive == side], space)
        for side in (True, False)
    )
    state = Opposition(space, u, v, partial(outranks, taxonomy=settings.taxonomy)).resolve(pro, con)
    regions = state.pro, state.con, state.conflict, ~(state.pro | state.con | state.conflict)
    return list(map(space.chance, regions))
