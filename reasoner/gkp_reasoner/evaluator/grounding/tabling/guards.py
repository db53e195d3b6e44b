"""Exceptions that are certain to hold, so that the search need not go on past them.

A path search that only `\\+ member(Z, Seen)` keeps from circling ends only if that exception prunes while
grounding. It does when it holds in every world: when certain, unopposed rules derive it, and no exception of
theirs can be derived at all. Each of these two questions is put to tables one level down, which prune in
turn. This is the alternating fixpoint (Van Gelder, 1989), cut off after a few levels, where it only prunes
less.

An application that is pruned is not listed as blocked, so only the rules that may need it are pruned,
unless the search is too large to list what is blocked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId, is_helper
from gkp_grammar.terms import Compound, is_ground, variables_in
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.graphs import reachable, strong_components
from gkp_reasoner.knowledge.base import KnowledgeBase, Signature, signature
from gkp_reasoner.knowledge.directed_clauses import DirectedClause
from gkp_reasoner.knowledge.unification import Bindings, instantiate, substitute

MAX_LEVELS = 6

# Whether an instance of each can be derived, by certain rules only or by any. None if the search was cut.
Oracle: TypeAlias = Callable[[Sequence[Literal], bool], list[bool | None]]


class _Recursion(NamedTuple):
    """Of the recursions that make new terms or numbers."""

    beneath: set[Signature]  # their predicates, and all that they call
    guarded: set[Signature]  # the predicates of those that reach an exception


_known: WeakKeyDictionary[KnowledgeBase, tuple[int, _Recursion]] = WeakKeyDictionary()


class Guards:
    """For tables that find all that can be derived or, if `certain`, only what holds in every world."""

    def __init__(self, base: KnowledgeBase, footprint: Footprint, oracle: Oracle, certain: bool) -> None:
        self._base, self._footprint, self._oracle, self.certain = base, footprint, oracle, certain
        # Once this is set, every rule is pruned, and those that were are named here.
        self.blocked: dict[StatementId | None, None] | None = None

    def admit(self, clause: DirectedClause) -> bool:
        if not self.certain:
            return True
        rule = clause.rule
        is_ranked = any(exception.priority.ranked for exception in rule.exceptions)
        return rule.confidence == 1 and not is_ranked and not self._is_opposed(clause.conclusion)

    def stop(self, clause: DirectedClause, bindings: Bindings, solved: int | None) -> bool:
        """Whether to drop a clause with so many premises solved, or with all if that is None."""
        rule = clause.rule
        if not (self.certain or self.may_prune(clause)):
            return False
        for at, (exception, _) in enumerate(rule.exceptions):
            if rule.order is not None and rule.order[at] <= len(rule.body):
                is_due = rule.order[at] == (len(rule.body) if solved is None else solved)
            else:
                shared = [each for each in variables_in(exception.args) if each in clause.variables]
                is_due = all(map(is_ground, substitute(shared, bindings)))
                if not is_due and solved is None and self.certain:
                    return True
            if is_due and self.blocking(clause, [instantiate(exception, bindings)])[0]:
                return True
        return False

    def blocking(self, clause: DirectedClause, exceptions: Sequence[Literal]) -> list[bool]:
        """For instances of one exception."""
        exceptions = list(map(self._base.normal, exceptions))
        verdicts = dict(enumerate(map(decide, exceptions)))
        if undecided := [at for at, holds in verdicts.items() if holds is None]:
            found = self._oracle([exceptions[at] for at in undecided], not self.certain)
            verdicts.update(zip(undecided, found, strict=True))
        if self.blocked is not None and any(verdicts.values()):
            self.blocked[clause.statement] = None
        return [self.certain if holds is None else holds for holds in verdicts.values()]

    def _is_opposed(self, conclusion: Literal) -> bool:
        self._footprint.conclusions.add(signature(conclusion.negated))
        return signature(conclusion.negated) in self._base.definitions

    def may_prune(self, clause: DirectedClause) -> bool:
        rule, conclusion = clause.rule, clause.conclusion
        wanted = (
            rule.order is not None
            or self.blocked is not None
            or is_helper(conclusion.predicate)
            or any(literal.predicate in RELATIONS for literal in _premises(rule))
            or signature(conclusion) in _building_recursion(self._base).beneath
        )
        # Beside an opposing rule, a blocked default may still count, by pairing.
        return wanted and not self._is_opposed(conclusion)


def _premises(rule: Rule) -> Iterator[Literal]:
    yield from rule.body
    yield from (exception.literal for exception in rule.exceptions)


def needs_its_guard(goal: Literal, base: KnowledgeBase) -> bool:
    """Whether a call may end only if the other premises, and so an exception, go before it."""
    return signature(goal) in _building_recursion(base).guarded


def _building_recursion(base: KnowledgeBase) -> _Recursion:
    known = _known.get(base)
    if known is None or known[0] != base.shape_version:
        rules: dict[Signature, list[Rule]] = {}
        for rule in base.compound_rules.values():
            for head in rule.head:
                rules.setdefault(signature(head), []).append(rule)

        def calls(caller: Signature) -> list[Signature]:
            return [signature(premise) for rule in rules.get(caller, ()) for premise in _premises(rule)]

        building = [
            member
            for members in strong_components(rules, calls)
            if (len(members) > 1 or members[0] in calls(members[0]))
            and any(_builds(rule) for each in members for rule in rules[each])
            for member in members
        ]
        beneath = reachable(building, calls)
        callers: dict[Signature, list[Signature]] = {}
        for caller in beneath:
            for callee in calls(caller):
                callers.setdefault(callee, []).append(caller)
        excepting = (each for each in beneath if any(rule.exceptions for rule in rules.get(each, ())))
        guarded = set(building).intersection(reachable(excepting, lambda callee: callers.get(callee, ())))
        known = _known[base] = base.shape_version, _Recursion(set(beneath), guarded)
    return known[1]


def _builds(rule: Rule) -> bool:
    return any(
        literal.predicate in RELATIONS
        or (literal.positive and literal.predicate == EQUALS)
        or any(isinstance(arg, Compound) and not arg.ground for arg in literal.args)
        for literal in (*rule.head, *rule.body)
    )
