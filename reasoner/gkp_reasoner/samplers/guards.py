"""The exceptions that hold in every world, which keep a search such as one for a path from circling.

They are those that follow from the definite part of the base: its certain and unopposed rules that have no
exceptions but tests. That part has a least model (van Emden and Kowalski, 1976), which a second search finds.
"""

from __future__ import annotations

from collections.abc import Sequence

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.statements import Literal, Rule, is_helper
from gkp_grammar.terms import Compound, Term, is_ground, variables_in
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.budget import Budget
from gkp_reasoner.knowledge.unification import replace
from gkp_reasoner.samplers.orientations import Orientation, signature
from gkp_reasoner.samplers.search import Search


class Guards:
    def __init__(self, directed: Sequence[Orientation], budget: Budget) -> None:
        self._concluded = {signature(each.conclusion) for each in directed}
        definite = (
            each._replace(
                rule=each.rule._replace(exceptions=(), order=None),
                premises=(*each.premises, *(unless.literal.negated for unless in each.rule.exceptions)),
            )
            for each in directed
            if each.rule.confidence == 1
            and not self._is_opposed(each.conclusion)
            and all(
                unless.literal.predicate in RELATIONS and not unless.priority.ranked
                for unless in each.rule.exceptions
            )
        )
        rules = [each for each in directed if each.premises or each.rule.exceptions]
        self._builds = any(
            _builds(literal) for each in rules for literal in (each.conclusion, *each.premises)
        )
        self.are_needed = any(
            each.rule.exceptions
            and (self._builds or each.rule.order is not None or is_helper(each.conclusion.predicate))
            for each in rules
        )
        self._search = Search(definite if self.are_needed else (), set(), budget)

    def block(self, rule: Rule, values: tuple[Term, ...]) -> bool:
        """A blocked instance is listed with no support, so only a search that could be endless drops one."""
        wanted = (
            self._builds or rule.order is not None or any(is_helper(head.predicate) for head in rule.head)
        )
        if not wanted or len(rule.head) != 1 or self._is_opposed(rule.head[0]):
            return False
        known = dict(zip(rule.variables, values, strict=True))
        for exception, _ in rule.exceptions:
            if all(is_ground(known.get(variable, 0)) for variable in variables_in(exception.args)):
                instance = exception._replace(args=replace(exception.args, known))
                if decide(instance) or (
                    self._search.complete(instance).answers and not self._search.put_off_a_test
                ):
                    return True
        return False

    def _is_opposed(self, conclusion: Literal) -> bool:
        return signature(conclusion.negated) in self._concluded


def _builds(literal: Literal) -> bool:
    return literal.predicate in RELATIONS or any(
        isinstance(arg, Compound) and not arg.ground for arg in literal.args
    )
