"""Certain equations for the samplers: the statements are rewritten to normal form before they are ground.

The normal forms are those of ground completion (Lankford, 1975). Which equations are unopposed is found
with the samplers' own search.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gkp_grammar.statements import EQUALS, Literal, Rule
from gkp_grammar.terms import Compound, Term, Variable, subterms
from gkp_reasoner.budget import Budget
from gkp_reasoner.knowledge.congruence import Congruence, certain_equation, rewritten
from gkp_reasoner.samplers.counts import OutsideFragment
from gkp_reasoner.samplers.orientations import directed_orientations
from gkp_reasoner.samplers.search import Search

_DIFFERS_FROM_ITSELF = Literal(False, EQUALS, (Variable("X"), Variable("X")))


def merge_equations(
    rules: Sequence[Rule], goals: Sequence[Literal], budget: Budget
) -> tuple[list[Rule], Congruence]:
    """The rules in normal form, without the equations that this has used up."""
    unopposed: Congruence | None = Congruence(
        {at: equation for at, rule in enumerate(rules) if (equation := certain_equation(rule))}
    )
    congruence, merged = Congruence({}), list(rules)
    while unopposed and unopposed.equations:
        trial = [rewritten(rule, unopposed) for at, rule in enumerate(rules) if at not in unopposed.equations]
        denials = Search(directed_orientations(trial, budget), set(), budget).complete(_DIFFERS_FROM_ITSELF)
        if (fewer := unopposed.without(answer.terms[0] for answer in denials.answers)) is None:
            congruence, merged = unopposed, trial
        unopposed = fewer
    for term in _terms([*merged, Rule(tuple(goals))]) if congruence.functions else ():
        if (
            isinstance(term, Compound)
            and not term.ground
            and (term.functor, len(term.args)) in congruence.functions
        ):
            raise OutsideFragment(f"Equations give values to {term.functor}, which is used with a variable.")
    return merged, congruence


def refuse_mixed_spellings(rules: Sequence[Rule], goals: Sequence[Literal]) -> None:
    terms = list(_terms([*rules, Rule(tuple(goals))]))
    if any(isinstance(term, Compound) and term.arithmetic and not term.ground for term in terms):
        stated = [term for term in terms if not isinstance(term, Compound)]
        whole = {term for term in stated if type(term) is int}
        if twice := [term for term in stated if type(term) is float and term in whole]:
            raise OutsideFragment(
                f"{twice[0]} is also written as a whole number, and arithmetic can tell the two apart."
            )


def _terms(rules: Sequence[Rule]) -> Iterator[Term]:
    literals = (
        each for rule in rules for each in (*rule.literals, *(unless.literal for unless in rule.exceptions))
    )
    return subterms([arg for literal in literals for arg in literal.args])
