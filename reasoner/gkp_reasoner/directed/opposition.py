"""One atom, given which of its applications are present: pooling, opposition and the table of defaults.

Which row of the table applies differs from world to world, so each row is cut down to its worlds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple

from gkp_grammar.statements import Priority
from gkp_reasoner.directed.circuit import Input
from gkp_reasoner.directed.events import E, Space, Threshold, all_of, any_of, without


class State(NamedTuple, Generic[E]):
    """Where an atom is usable against, usable for, and in conflict. Index it with a polarity."""

    con: E
    pro: E
    conflict: E


class Side(Generic[E]):
    """The applications that conclude one literal, each with the worlds where it is present."""

    def __init__(self, present: Sequence[tuple[Input, E]], space: Space[E]) -> None:
        self.present = present
        self._space = space
        self._passes: dict[Threshold[E], E] = {}

    def where(self, chosen: Callable[[Input], bool]) -> Side[E]:
        kept = [entry for entry in self.present if chosen(entry[0])]
        return self if len(kept) == len(self.present) else Side(kept, self._space)

    def inhabited(self) -> E:
        return any_of([worlds for _, worlds in self.present], self._space)

    def passes(self, threshold: Threshold[E]) -> E:
        if threshold not in self._passes:
            passing = any_of([worlds for each, worlds in self.present if each.confidence == 1], self._space)
            uncertain = [(worlds, each.confidence) for each, worlds in self.present if each.confidence < 1]
            if uncertain and passing != self._space.always:
                passing |= threshold.passes(uncertain)
            self._passes[threshold] = passing
        return self._passes[threshold]

    def by_priority(self) -> dict[Priority, E]:
        grouped: dict[Priority, list[E]] = {}
        for each, worlds in self.present:
            for gate in each.gates:
                if gate.ranked:
                    grouped.setdefault(gate, []).append(worlds)
        return {priority: any_of(worlds, self._space) for priority, worlds in grouped.items()}


class Opposition(Generic[E]):
    def __init__(
        self,
        space: Space[E],
        u: Threshold[E],
        v: Threshold[E],
        outranks: Callable[[Priority, Priority], bool],
    ) -> None:
        self._space, self._u, self._v, self._outranks = space, u, v, outranks

    def resolve(self, pro: Side[E], con: Side[E]) -> State[E]:
        if (
            not pro.present
            or not con.present
            or not any(each.gates for each, _ in (*pro.present, *con.present))
        ):
            return self._ordinary(pro, con, self._u)
        never = self._space.never
        state = State(never, never, never)
        for worlds, row in self._rows(pro, con):
            if worlds != never:
                self._space.spend(16)
                state = State(*(old | (worlds & new) for old, new in zip(state, row(), strict=True)))
        return state

    def _rows(self, pro: Side[E], con: Side[E]) -> Iterator[tuple[E, Callable[[], State[E]]]]:
        space, u, v, never = self._space, self._u, self._v, self._space.never
        opposed = pro.inhabited() & con.inhabited()
        yield without(space.always, opposed), lambda: self._ordinary(pro, con, u)

        pro_ranked = without(opposed, pro.where(_unranked).inhabited())
        con_ranked = without(opposed, con.where(_unranked).inhabited())
        yield without(opposed, pro_ranked | con_ranked), lambda: self._unranked_sides(pro, con)
        yield (
            without(pro_ranked, con_ranked),
            lambda: State(con.passes(u), without(pro.passes(v), con.passes(u)), never),
        )
        yield (
            without(con_ranked, pro_ranked),
            lambda: State(without(con.passes(v), pro.passes(u)), pro.passes(u), never),
        )

        both_ranked = pro_ranked & con_ranked
        if both_ranked == never:
            return
        pro_covers, con_covers = self._covers(pro, con), self._covers(con, pro)
        pro_higher, con_higher = without(pro_covers, con_covers), without(con_covers, pro_covers)
        yield (
            both_ranked & pro_higher,
            lambda: State(without(con.passes(u), pro.passes(u)), pro.passes(u), never),
        )
        yield (
            both_ranked & con_higher,
            lambda: State(con.passes(u), without(pro.passes(u), con.passes(u)), never),
        )
        yield (
            without(both_ranked, pro_higher | con_higher),
            lambda: State(
                without(con.passes(v), pro.passes(u)), without(pro.passes(u), con.passes(v)), never
            ),
        )

    def _ordinary(self, pro: Side[E], con: Side[E], threshold: Threshold[E]) -> State[E]:
        self._space.spend(4)
        passes_for, passes_against = pro.passes(threshold), con.passes(threshold)
        conflict = passes_for & passes_against
        return State(without(passes_against, passes_for), without(passes_for, passes_against), conflict)

    def _unranked_sides(self, pro: Side[E], con: Side[E]) -> State[E]:
        """Gated defaults of priority zero meet on V, and speak only where nothing else is usable."""
        first = self._ordinary(pro.where(_not_gated_zero), con.where(_not_gated_zero), self._u)
        second = self._ordinary(pro.where(_gated_zero), con.where(_gated_zero), self._v)
        usable_for = first.pro | without(second.pro, first.con)
        usable_against = first.con | without(second.con, first.pro)
        conflict = without(first.conflict | second.conflict, usable_for | usable_against)
        return State(usable_against, usable_for, conflict)

    def _covers(self, side: Side[E], other: Side[E]) -> E:
        """Where each priority present on the other side is outranked by one present on this side."""
        space, own = self._space, side.by_priority()
        answered = []
        for rival, rival_present in other.by_priority().items():
            space.spend(len(own))
            higher = [worlds for priority, worlds in own.items() if self._outranks(priority, rival)]
            answered.append(without(space.always, rival_present) | any_of(higher, space))
        return all_of(answered, space)


def _unranked(each: Input) -> bool:
    return not each.ranked


def _gated_zero(each: Input) -> bool:
    return bool(each.gates) and not each.ranked


def _not_gated_zero(each: Input) -> bool:
    return not _gated_zero(each)
