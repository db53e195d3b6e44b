"""Premises that a certain rule would attack if it were read backwards. The directed value ignores this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gkp_grammar.statements import Literal, StatementId
from gkp_grammar.terms import is_ground
from gkp_reasoner.base import KnowledgeBase, signature
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.clauses import Clause
from gkp_reasoner.directed.grounding import Grounder
from gkp_reasoner.directed.program import Application
from gkp_reasoner.unification import Bindings, instantiate, match, replace


class Attack(NamedTuple):
    premise: Literal
    rule: StatementId
    denial: Literal  # the negation of the rule's conclusion
    deniers: tuple[StatementId, ...]


def find_attacks(base: KnowledgeBase, grounder: Grounder, premises: Iterable[Literal]) -> list[Attack]:
    footprint = grounder.tables.footprint
    attacks: list[Attack] = []
    suspects: dict[tuple[bool, str, int], list[Clause]] = {}
    try:
        for premise in premises:
            used = signature(premise)
            if used not in suspects:
                footprint.premises.add(used)
                suspects[used] = []
                for statement, rule in base.users.get(used, {}).items():
                    if rule.confidence == 1 and not rule.exceptions:
                        for clause in base.clauses(statement):
                            if (denial := signature(clause.conclusion.negated)) in base.definitions:
                                suspects[used].append(clause)
                            else:
                                footprint.conclusions.add(denial)
            for clause in suspects[used]:
                grounder.tables.budget.spend()
                attacks += _attacks(grounder, premise, clause)
    except Exhausted:
        pass  # the value does not depend on this search
    return attacks


def _attacks(grounder: Grounder, premise: Literal, clause: Clause) -> Iterator[Attack]:
    assert clause.statement is not None
    for position, pattern in enumerate(clause.premises):
        values: Bindings = {}
        if signature(pattern) != signature(premise) or not match(pattern.args, premise.args, values):
            continue
        others = (*clause.premises[:position], *clause.premises[position + 1 :])
        goals = [instantiate(goal, values) for goal in (clause.conclusion.negated, *others)]
        for solution in grounder.solutions(goals)[0]:
            denial = goals[0]._replace(args=replace(goals[0].args, solution))
            if not all(map(is_ground, denial.args)):
                yield Attack(premise, clause.statement, denial, ())
                continue
            grounder.tables.settle(denial)
            # A gated default gives way to the certain rule, so it denies nothing.
            deniers = {
                each.statement: None
                for each in grounder.tables.applications.get(denial, {}).values()
                if each.statement is not None and not _is_gated(each)
            }
            if deniers:
                yield Attack(premise, clause.statement, denial, tuple(deniers))


def _is_gated(application: Application) -> bool:
    values = dict(zip(application.rule.variables, application.values, strict=True))
    contrary = application.conclusion.negated
    return any(
        instantiate(exception.literal, values) == contrary for exception in application.rule.exceptions
    )
