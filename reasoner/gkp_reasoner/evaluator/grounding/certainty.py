"""The predicates whose derivable instances hold in every world, so that they need no circuit.

They are those with only certain, unopposed rules beneath them: a definite program, whose least model (van
Emden and Kowalski, 1976) is the same in all worlds. It may have exceptions that the search decides, if they
are stratified (Apt, Blair and Walker, 1988). Nothing beneath may call for a flag.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from gkp_grammar.statements import EQUALS, Rule, StatementId
from gkp_grammar.terms import Compound, Variable, variables_in
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.graphs import strong_components
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, Signature, signature
from gkp_reasoner.knowledge.directed_clauses import terms_of

# Each stratum is a search within a search.
_MOST_STRATA = 20


class Search(Protocol):
    base: KnowledgeBase
    footprint: Footprint

    @property
    def has_irregular_arithmetic(self) -> bool: ...
    @property
    def has_undecided_exceptions(self) -> bool: ...
    def decides_exceptions_of(self, statement: StatementId) -> bool: ...


class Certainty:
    def __init__(self, search: Search) -> None:
        self._search, self._base, self._footprint = search, search.base, search.footprint
        self._strata: dict[Signature, int] = {}  # from 1, and 0 if it is not certain
        self._is_classical: bool | None = None
        self._calculates = False

    @property
    def was_misjudged(self) -> bool:
        """Whether the search has since met something in certain rules that calls for a flag."""
        search = self._search
        return search.has_undecided_exceptions or (self._calculates and search.has_irregular_arithmetic)

    def holds_for(self, root: Signature) -> bool:
        strata = self._strata
        if root not in strata and not self._has_no_doubt(root):
            strata[root] = 0
        elif root not in strata:
            # What is known already ends the walk.
            for members in strong_components(
                [root], lambda each: () if each in strata else self._used_by(each)
            ):
                if members[0] not in strata:
                    strata.update(dict.fromkeys(members, self._stratum_of(members)))
        return strata[root] > 0

    def _stratum_of(self, members: list[Signature]) -> int:
        strata, rules = self._strata, [rule for each in members for rule in self._rules_of(each).values()]
        premises = {strata.get(signature(each), 1) for rule in rules for each in rule.body}
        excepted = {strata.get(signature(each), 0) for rule in rules for each, _ in rule.exceptions}
        stratum = max([1, *premises, *(each + 1 for each in excepted)])
        if 0 in premises or 0 in excepted or stratum > _MOST_STRATA or self._needs_the_prover():
            return 0
        if not all(map(self._is_certain, members)):
            return 0
        self._footprint.conclusions.update(members, map(_opposite, members))
        self._footprint.premises.update(members)
        self._footprint.disjunctions = True
        return stratum

    def _needs_the_prover(self) -> bool:
        if self._is_classical is None:
            base = self._base
            has_equations = base.congruence is not None or EQUALITY in base.definitions
            self._is_classical = has_equations or any(
                len(rule.head) > 1 for rule in base.compound_rules.values()
            )
        return self._is_classical

    def _rules_of(self, concluded: Signature) -> dict[StatementId, Rule]:
        definition = self._base.definitions.get(concluded)
        return definition.rules if definition else {}

    def _used_by(self, concluded: Signature) -> Iterator[Signature]:
        for rule in self._rules_of(concluded).values():
            yield from (signature(premise) for premise in rule.body if not is_built_in(premise))
            yield from (signature(exception) for exception, _ in rule.exceptions)

    def _has_no_doubt(self, concluded: Signature) -> bool:
        definition = self._base.definitions.get(concluded)
        return not definition or all(rule.confidence == 1 for rule in definition.statements.values())

    def _is_certain(self, concluded: Signature) -> bool:
        base, search = self._base, self._search
        # A certain rule whose conclusion is denied would attack its premises, if read backwards.
        users = (rule for rule in base.users.get(concluded, {}).values() if not rule.exceptions)
        denials = {signature(each.negated) for rule in users if rule.confidence == 1 for each in rule.head}
        self._footprint.conclusions.update(denials)
        if not base.definitions.keys().isdisjoint({_opposite(concluded), *denials}):
            return False
        if (definition := base.definitions.get(concluded)) is None:
            return True
        rules = definition.rules if definition.facts else definition.statements
        if not (self._has_no_doubt(concluded) and all(map(_binds_its_variables, rules.values()))):
            return False
        if not all(search.decides_exceptions_of(each) for each, rule in rules.items() if rule.exceptions):
            return False
        if any(map(_calculates, rules.values())):
            if search.has_irregular_arithmetic:
                return False
            self._calculates = True
        return True


def _opposite(concluded: Signature) -> Signature:
    return not concluded[0], concluded[1], concluded[2]


def _binds_its_variables(rule: Rule) -> bool:
    """All of them, and in ProbLog each before the exceptions that have it."""
    if len(rule.head) != 1 or rule.drawn or any(priority.ranked for _, priority in rule.exceptions):
        return False
    variables = set(rule.variables)
    for position, (exception, _) in zip(rule.order or (), rule.exceptions, strict=False):
        if not variables.intersection(variables_in(exception.args)) <= _bound_by(rule, position):
            return False
    return _bound_by(rule, len(rule.body)) >= variables


def _bound_by(rule: Rule, premises: int) -> set[Variable]:
    body = rule.body[:premises]
    bound = set(variables_in(arg for each in body if each.predicate != EQUALS for arg in each.args))
    sides = [each.args for each in body if each.positive and each.predicate == EQUALS]
    for value, variable in (*sides, *(each[::-1] for each in sides)) * len(sides):
        if isinstance(variable, Variable) and bound.issuperset(variables_in([value])):
            bound.add(variable)
    return bound


def _calculates(rule: Rule) -> bool:
    return any(isinstance(term, Compound) and term.arithmetic for term in terms_of(rule))
