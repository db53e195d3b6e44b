"""Premises that a certain rule would attack if it were read backwards. The directed value ignores this.

For each premise, the certain rules that use it are solved with their conclusion denied. The paper's
section 8.3.3 describes this limit of the directed reading.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gkp_grammar.statements import Literal, StatementId
from gkp_grammar.terms import is_ground, variables_in
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Application
from gkp_reasoner.knowledge.base import KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import DirectedClause
from gkp_reasoner.knowledge.directed_reading import is_gate
from gkp_reasoner.knowledge.unification import Bindings, instantiate, match, replace


class Attack(NamedTuple):
    premise: Literal
    rule: StatementId
    denial: Literal  # the negation of the rule's conclusion
    deniers: tuple[StatementId, ...]


def find_attacks(base: KnowledgeBase, grounder: Grounder, premises: Iterable[Literal]) -> list[Attack]:
    footprint = grounder.tables.footprint
    attacks: list[Attack] = []
    suspects: dict[tuple[bool, str, int], list[DirectedClause]] = {}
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


def _attacks(grounder: Grounder, premise: Literal, clause: DirectedClause) -> Iterator[Attack]:
    assert clause.statement is not None
    for position, pattern in enumerate(clause.premises):
        values: Bindings = {}
        if signature(pattern) != signature(premise) or not match(pattern.args, premise.args, values):
            continue
        others = (*clause.premises[:position], *clause.premises[position + 1 :])
        goals = [instantiate(goal, values) for goal in (clause.conclusion.negated, *others)]
        if not _may_hold(grounder, goals[0]):
            continue
        for solution in grounder.solutions(goals)[0] if others or variables_in(goals[0].args) else [{}]:
            denial = grounder.tables.base.normal(goals[0]._replace(args=replace(goals[0].args, solution)))
            if not all(map(is_ground, denial.args)):
                yield Attack(premise, clause.statement, denial, ())
                continue
            grounder.tables.settle(denial)
            # A gated default gives way to the certain rule, so it denies nothing.
            deniers = {
                each.statement: None
                for each in grounder.tables.applications(denial)
                if each.statement is not None and not _gives_way(each)
            }
            if deniers:
                yield Attack(premise, clause.statement, denial, tuple(deniers))


def _may_hold(grounder: Grounder, denial: Literal) -> bool:
    if not all(map(is_ground, denial.args)):
        return True
    denial = grounder.tables.base.normal(denial)
    grounder.tables.settle(denial)
    return bool(grounder.tables.applications(denial))


def _gives_way(application: Application) -> bool:
    values = dict(zip(application.rule.variables, application.values, strict=True))
    exceptions = (instantiate(exception.literal, values) for exception in application.rule.exceptions)
    return any(is_gate(exception, application.conclusion) for exception in exceptions)
