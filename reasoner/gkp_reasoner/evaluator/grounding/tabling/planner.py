"""Which clauses are worth compiling to joins, and may be. Each is compiled once for each mode of call.

A mode is the adornment of magic sets (Bancilhon, Maier, Sagiv and Ullman, 1986).
"""

from __future__ import annotations

from collections.abc import Callable

from gkp_grammar.statements import Literal
from gkp_reasoner.evaluator.grounding.tabling.decimals import Spellings
from gkp_reasoner.evaluator.grounding.tabling.guards import Guards
from gkp_reasoner.evaluator.grounding.tabling.plans import Source, Step, plan_for
from gkp_reasoner.evaluator.grounding.tabling.table import Mode
from gkp_reasoner.knowledge.base import KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import DirectedClause
from gkp_reasoner.knowledge.facts import Facts

# So few ground calls of a clause are solved sooner than a plan is made.
_FEW_TESTS = 4
_FEW_RULES = 8  # more are indexed by their heads


class Planner:
    def __init__(
        self, base: KnowledgeBase, guards: Guards, spellings: Spellings, admit: Callable[[Facts], None]
    ) -> None:
        """`admit` is told of each relation that a plan reads."""
        self._base, self._guards, self._spellings, self._admit = base, guards, spellings, admit
        self._plans: dict[tuple[int, Mode], tuple[DirectedClause, Step | None]] = {}
        self._of_predicates: dict[tuple[bool, str, Mode], list[Step] | None] = {}
        self._version = base.version
        self._tests: dict[int, int] = {}  # how often each clause had all its variables from the call

    def plan(self, clause: DirectedClause, mode: Mode) -> Step | None:
        self._follow_edits()
        if (key := (id(clause), mode)) not in self._plans:
            if len(clause.variables) <= sum(mode):
                uses = self._tests[key[0]] = self._tests.get(key[0], 0) + 1
                if uses <= _FEW_TESTS:
                    return None
            self._plans[key] = clause, self._compile(clause, mode)
        return self._plans[key][1]

    def plans_for(self, call: Literal, mode: Mode) -> list[Step] | None:
        """If the predicate has few rules, and each has had a plan made."""
        self._follow_edits()
        if (key := (call.positive, call.predicate, mode)) not in self._of_predicates:
            rules = self._base.definitions[signature(call)].rules
            if len(rules) > _FEW_RULES or not self._plans:
                return None
            known = [self._plans.get((id(each), mode)) for each in self._base.clauses_for(call, rules)]
            if None in known:
                return None
            plans = [each[1] for each in known if each and each[1]]
            self._of_predicates[key] = plans if len(plans) == len(known) else None
        return self._of_predicates[key]

    def _follow_edits(self) -> None:
        """Under evidence, a search goes on after the edits that touch none of its calls."""
        if self._version != self._base.version:
            self._version, self._plans, self._of_predicates = self._base.version, {}, {}

    def always_ends(self, clause: DirectedClause) -> bool:
        """Whether joins alone solve it, without an error, even for a call that knows nothing."""
        plan = self._compile(clause, (False,) * len(clause.pattern))
        steps = plan.steps() if plan else []
        return bool(steps and steps[-1].instances) and not any(
            each.source is Source.BUILT_IN
            or (each.source is Source.UNLESS and not self._base.facts(each.goal))
            for each in steps
        )

    def _compile(self, clause: DirectedClause, mode: Mode) -> Step | None:
        spellings, goals = self._spellings, clause.goals
        if (
            len(goals) > 1
            and any(map(spellings.calculates, goals))
            and any(map(spellings.may_give_decimal, goals))
        ):
            return None
        prunes = bool(clause.rule.exceptions) and self._guards.may_prune(clause)
        plan = plan_for(clause, mode, self._base, prunes)
        for step in plan.steps() if plan else ():
            if step.facts:
                self._admit(step.facts)
        return plan
