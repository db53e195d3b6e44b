"""Defaults whose exception is the opposite of their conclusion. Only these contest an atom by priority."""

from __future__ import annotations

from typing import NamedTuple

from gkp_grammar.statements import COMPARISONS, Literal, Priority, StatementId
from gkp_reasoner.knowledge.priorities import outranks
from gkp_server.lints.analysis.patterns import MOST_COMPARED, apart, cannot_hold, instances, unifier
from gkp_server.lints.analysis.snapshot import DirectedRule, Snapshot, outline_of
from gkp_server.lints.steps import Steps
from gkp_server.workspace.source import Place


class Default(NamedTuple):
    directed: DirectedRule
    priority: Priority

    @property
    def id(self) -> StatementId:
        return self.directed.place.id

    @property
    def conclusion(self) -> Literal:
        return self.directed.conclusion

    @property
    def place(self) -> Place:
        """Its `unless(...)`."""
        statement = self.directed.place
        written = outline_of(statement, self.conclusion.negated, "exception")
        return statement.within(written.unless) if written and written.unless else statement


def gated_defaults(snapshot: Snapshot) -> Steps[list[Default]]:
    """Those that something opposes, in the order of the text."""
    defaults = []
    for directed in snapshot.directed_rules:
        if (gate := directed.gate) is not None and snapshot.concludes(directed.conclusion.negated):
            defaults.append(Default(directed, gate))
        yield
    return defaults


def higher_of(snapshot: Snapshot, first: Default, second: Default) -> Default | None:
    if outranks(first.priority, second.priority, snapshot.taxonomy):
        return first
    return second if outranks(second.priority, first.priority, snapshot.taxonomy) else None


def can_meet(snapshot: Snapshot, first: DirectedRule, second: DirectedRule) -> bool:
    """Whether both may apply to one atom, as far as a look at their premises tells."""
    own, other = _conditions(first), apart(_conditions(second))
    bindings = unifier(own[0], other[0])
    if bindings is None:
        return False
    # Two rules that compare numbers nearly always divide a range between them.
    if all(any(each.predicate in COMPARISONS for each in side.premises) for side in (first, second)):
        return False
    # So do two that need opposites, such as the rules that carry `in` and `-in` on to the next situation.
    needs, other_needs = (instances(side[1 : MOST_COMPARED + 1], bindings) for side in (own, other))
    premises = (*needs[: len(first.premises)], *other_needs[: len(second.premises)])
    if any(cannot_hold(snapshot.base, premise) for premise in premises):
        return False
    return all(a.positive == b.positive or unifier(a, b) is None for a in needs for b in other_needs)


def _conditions(directed: DirectedRule) -> tuple[Literal, ...]:
    """The conclusion, then all that it needs: premises, and the opposites of what would block it."""
    unblocked = (each.literal.negated for each in directed.rule.exceptions)
    return (
        directed.conclusion,
        *directed.premises,
        *(each for each in unblocked if each != directed.conclusion),
    )
