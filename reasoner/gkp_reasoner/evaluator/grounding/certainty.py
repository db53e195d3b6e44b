"""The predicates whose derivable instances hold in every world, so that they need no circuit.

They are those with only certain, unopposed rules without exceptions beneath them: a definite program, whose
least model (van Emden and Kowalski, 1976) is the same in all worlds. Nothing beneath may call for a flag.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from gkp_grammar.statements import EQUALS, Rule
from gkp_grammar.terms import Compound, Variable, variables_in
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.graphs import strong_components
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, Signature, signature
from gkp_reasoner.knowledge.directed_clauses import terms_of


class Certainty:
    def __init__(self, base: KnowledgeBase, footprint: Footprint, is_regular: Callable[[], bool]) -> None:
        """Arithmetic is certain only while it `is_regular`: nothing in it has called for a flag so far."""
        self._base, self._footprint, self._is_regular = base, footprint, is_regular
        self._calculates = False
        self._known: dict[Signature, bool] = {}
        self._is_classical: bool | None = None

    @property
    def was_misjudged(self) -> bool:
        return self._calculates and not self._is_regular()

    def holds_for(self, root: Signature) -> bool:
        known = self._known
        if root not in known and not self._has_no_doubt(root):
            known[root] = False
        elif root not in known:
            # What is known already ends the walk.
            for members in strong_components(
                [root], lambda each: () if each in known else self._premises_of(each)
            ):
                if members[0] in known:
                    continue
                beneath = (
                    known.get(premise, True) for each in members for premise in self._premises_of(each)
                )
                holds = not self._needs_the_prover() and all(beneath) and all(map(self._is_certain, members))
                known.update(dict.fromkeys(members, holds))
                if holds:
                    self._footprint.conclusions.update(members, map(_opposite, members))
                    self._footprint.premises.update(members)
                    self._footprint.disjunctions = True
        return known[root]

    def _needs_the_prover(self) -> bool:
        if self._is_classical is None:
            base = self._base
            has_equations = base.congruence is not None or EQUALITY in base.definitions
            self._is_classical = has_equations or any(
                len(rule.head) > 1 for rule in base.compound_rules.values()
            )
        return self._is_classical

    def _premises_of(self, concluded: Signature) -> Iterator[Signature]:
        definition = self._base.definitions.get(concluded)
        for rule in definition.rules.values() if definition else ():
            yield from (signature(premise) for premise in rule.body if not is_built_in(premise))

    def _has_no_doubt(self, concluded: Signature) -> bool:
        definition = self._base.definitions.get(concluded)
        return not definition or all(rule.confidence == 1 for rule in definition.statements.values())

    def _is_certain(self, concluded: Signature) -> bool:
        base, definition = self._base, self._base.definitions.get(concluded)
        rules = definition.statements.values() if definition else ()
        # A certain rule whose conclusion is denied would attack its premises, if read backwards.
        users = (rule for rule in base.users.get(concluded, {}).values() if not rule.exceptions)
        denials = {signature(each.negated) for rule in users if rule.confidence == 1 for each in rule.head}
        self._footprint.conclusions.update(denials)
        unchecked = definition.rules.values() if definition and definition.facts else rules
        is_unopposed = base.definitions.keys().isdisjoint({_opposite(concluded), *denials})
        if not (is_unopposed and self._has_no_doubt(concluded) and all(map(_is_definite, unchecked))):
            return False
        if any(map(_calculates, unchecked)):
            if not self._is_regular():
                return False
            self._calculates = True
        return True


def _opposite(concluded: Signature) -> Signature:
    return not concluded[0], concluded[1], concluded[2]


def _is_definite(rule: Rule) -> bool:
    if len(rule.head) != 1 or rule.exceptions or rule.drawn:
        return False
    bound = set(variables_in(arg for each in rule.body if each.predicate != EQUALS for arg in each.args))
    sides = [each.args for each in rule.body if each.positive and each.predicate == EQUALS]
    for value, variable in (*sides, *(each[::-1] for each in sides)) * len(sides):
        if isinstance(variable, Variable) and bound.issuperset(variables_in([value])):
            bound.add(variable)
    return len(bound) == len(rule.variables)


def _calculates(rule: Rule) -> bool:
    return any(isinstance(term, Compound) and term.arithmetic for term in terms_of(rule))
