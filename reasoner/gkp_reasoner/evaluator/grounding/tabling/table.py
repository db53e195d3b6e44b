"""The table of one call, and the partly solved clauses that wait on it (Tamaki and Sato, 1986)."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from gkp_grammar.statements import Literal
from gkp_grammar.terms import Variable, is_ground, variables_in
from gkp_reasoner.evaluator.grounding.program import ActivationEvent, Cut
from gkp_reasoner.evaluator.grounding.tabling.plans import Plan, Rows
from gkp_reasoner.knowledge.directed_clauses import DirectedClause
from gkp_reasoner.knowledge.facts import Args
from gkp_reasoner.knowledge.unification import Bindings, replace


class Table:
    __slots__ = (
        "answers",
        "call",
        "capacity",
        "cut",
        "delivered",
        "events",
        "general",
        "is_plain",
        "joining",
        "spelled",
        "stuck",
        "waiting",
    )

    def __init__(self, call: Literal) -> None:
        self.call = call
        self.answers: list[Args] = []
        self.spelled: set[Hashable] = set()  # the answers, by their spelling
        self.events: set[ActivationEvent] = set()  # the instances that gave them
        self.waiting: list[tuple[State, Literal]] = []
        self.joining: list[Batch] = []
        self.delivered = 0  # how many answers those that wait have had
        self.is_plain = True  # a hash can match all its answers
        self.capacity = float("inf")
        self.general = False  # an answer keeps a variable
        self.stuck: Cut | None = None  # arithmetic waits for a variable of the call
        self.cut: Cut | None = None

    @property
    def incomplete(self) -> Cut | None:
        return self.cut or self.stuck


class State(NamedTuple):
    """A clause partly solved."""

    table: Table
    clause: DirectedClause
    bindings: Bindings
    goals: tuple[Literal, ...]
    start: Bindings  # what was bound before its first premise
    postponed: tuple[Literal, ...] = ()  # calls that were stuck, to be tried again when more is bound
    asked: Literal | None = None  # the premise that it waits for, as written
    looks_ahead: bool = False  # it waits only to see whether that premise has a decimal


class Batch(NamedTuple):
    """A clause solved up to one step of its plan, in many ways at once."""

    table: Table
    plan: Plan
    at: int
    rows: Rows
    start: Bindings  # by the call


class Delivery(NamedTuple):
    """Of a table's new answers to those that wait on it."""

    table: Table


def mark_cut(table: Table, cause: Cut) -> None:
    stack = [table]
    while stack:
        table = stack.pop()
        if table.cut is None:
            table.cut = cause
            stack.extend(state.table for state, _ in table.waiting)
            stack.extend(batch.table for batch in table.joining)


def canonical(args: Args) -> Args:
    """The same arguments for all calls that differ only in the names of their variables."""
    if all(map(is_ground, args)):
        return args
    return replace(args, {variable: Variable(f"?{at}") for at, variable in enumerate(variables_in(args))})


def same_call(first: Literal, second: Literal) -> bool:
    return canonical(first.args) == canonical(second.args)
