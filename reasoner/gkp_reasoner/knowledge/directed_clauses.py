"""One direction of a statement, made ready for matching.

`N + 1` cannot be matched against 4 before N is known. So each open operation is taken out of its
literal and replaced by a new variable, with an equation that waits until the operation is ground.

This is flattening, as in constraint logic programming (Jaffar and Lassez, 1987).
"""

from __future__ import annotations

from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Compound, Term, Variable
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.knowledge.directed_reading import Direction, directions
from gkp_reasoner.knowledge.unification import is_open_operation, substitute


class DirectedClause(NamedTuple):
    statement: StatementId | None  # None for what holds without any statement
    rule: Rule
    conclusion: Literal
    premises: tuple[Literal, ...]
    variables: tuple[Variable, ...]
    pattern: tuple[Term, ...]  # the conclusion's arguments without open operations
    goals: tuple[Literal, ...]  # the premises likewise, and the equations
    largest: int  # the size of its largest term


def compile_rule(statement: StatementId | None, rule: Rule) -> tuple[DirectedClause, ...]:
    return tuple(_compile(statement, rule, direction) for direction in directions(rule))


def _compile(statement: StatementId | None, rule: Rule, direction: Direction) -> DirectedClause:
    conclusion, premises = direction
    literals = (conclusion, *premises, *(exception.literal for exception in rule.exceptions))
    compounds = [arg for literal in literals for arg in literal.args if isinstance(arg, Compound)]
    largest = max((term.size for term in compounds), default=1)
    if not any(term.arithmetic for term in compounds):
        return DirectedClause(
            statement, rule, conclusion, premises, rule.variables, conclusion.args, premises, largest
        )
    equations: list[Literal] = []
    pattern = _lift_operations(conclusion, equations, keep_outermost=False).args
    goals = [_lift_operations(premise, equations, is_built_in(premise)) for premise in premises]
    return DirectedClause(
        statement, rule, conclusion, premises, rule.variables, pattern, (*equations, *goals), largest
    )


def _lift_operations(literal: Literal, equations: list[Literal], keep_outermost: bool) -> Literal:
    lifted: dict[int, Term] = {}
    args = substitute(literal.args, {})
    stack = [arg for arg in args if not (keep_outermost and is_open_operation(arg))]
    while stack:
        term = stack[-1]
        if id(term) in lifted or not isinstance(term, Compound) or term.ground or not term.arithmetic:
            lifted.setdefault(id(term), term)
        elif is_open_operation(term):
            lifted[id(term)] = value = Variable(f"?value{len(equations)}")
            equations.append(Literal(True, EQUALS, (value, term)))
        elif waiting := [arg for arg in term.args if id(arg) not in lifted]:
            stack.extend(waiting)
            continue
        else:
            lifted[id(term)] = Compound(term.functor, tuple(lifted[id(arg)] for arg in term.args))
        stack.pop()
    return literal._replace(args=tuple(lifted.get(id(arg), arg) for arg in args))
