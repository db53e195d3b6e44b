"""One direction of a statement, made ready for matching.

`N + 1` cannot be matched against 4 before N is known. So each open operation is taken out of its
literal and replaced by a new variable, with an equation that waits until the operation is ground. A function
to which equations give values is taken out likewise.

This is flattening, as in constraint logic programming (Jaffar and Lassez, 1987).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from gkp_grammar.built_ins.gk import TO_REAL
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Compound, Term, Variable, subterms
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.knowledge.directed_reading import Direction, directions
from gkp_reasoner.knowledge.unification import is_open_operation, substitute

# Function symbols, each with its number of arguments.
Functions: TypeAlias = frozenset[tuple[str, int]]
# No statement can name a predicate that starts so.
INTERNAL = "?"
_SIMPLE_TYPES = frozenset({str, int})


class DirectedClause(NamedTuple):
    statement: StatementId | None  # None for what holds without any statement
    rule: Rule
    conclusion: Literal
    premises: tuple[Literal, ...]
    variables: tuple[Variable, ...]
    pattern: tuple[Term, ...]  # the conclusion's arguments without open operations
    goals: tuple[Literal, ...]  # the premises likewise, and the equations
    largest: int  # the size of its largest term
    has_decimals: bool
    calculates: bool  # with GK's arithmetic


def compile_rule(
    statement: StatementId | None, rule: Rule, functions: Functions = frozenset()
) -> tuple[DirectedClause, ...]:
    """A clause that concludes an equation or an inequality comes with either side first."""
    if is_simple(rule):
        (head,), body = rule.head, rule.body
        return (DirectedClause(statement, rule, head, body, (), head.args, body, 1, False, False),)
    clauses = [_compile(statement, rule, direction, functions) for direction in directions(rule)]
    turned = [
        each._replace(pattern=each.pattern[::-1]) for each in clauses if each.conclusion.predicate == EQUALS
    ]
    return (*clauses, *turned)


def is_simple(rule: Rule) -> bool:
    """Whether it has one head and no exception, over names and integers alone."""
    if len(rule.head) != 1 or rule.exceptions or rule.drawn:
        return False
    for _, predicate, args in rule.head + rule.body:
        if args and (predicate == EQUALS or not _SIMPLE_TYPES.issuperset(map(type, args))):
            return False
    return True


def has_decimal(term: Term) -> bool:
    """Written out, or to be made."""
    parts = subterms([term])
    return any(
        type(part) is float or (isinstance(part, Compound) and part.functor == TO_REAL) for part in parts
    )


def terms_of(rule: Rule) -> list[Term]:
    literals = (*rule.head, *rule.body, *(exception.literal for exception in rule.exceptions))
    return [arg for literal in literals for arg in literal.args]


def function_value(term: Compound, value: Term) -> Literal:
    return Literal(True, f"{INTERNAL}value of {term.functor}", (*term.args, value))


def is_open_function(term: Term, functions: Functions) -> bool:
    return isinstance(term, Compound) and not term.ground and (term.functor, len(term.args)) in functions


def _compile(
    statement: StatementId | None, rule: Rule, direction: Direction, functions: Functions
) -> DirectedClause:
    conclusion, premises = direction
    literals = (conclusion, *premises, *(exception.literal for exception in rule.exceptions))
    args = [arg for literal in literals for arg in literal.args if type(arg) is not str]
    compounds = [arg for arg in args if isinstance(arg, Compound)]
    largest = max((term.size for term in compounds), default=1)
    head, goals = conclusion, premises
    if functions and compounds and not conclusion.predicate.startswith(INTERNAL + "value"):
        head, goals = _flatten_functions(head, goals, functions)
    if calculates := any(term.arithmetic for term in compounds):
        head, goals = _flatten_operations(head, goals)
    has_decimals = any(has_decimal(arg) for arg in args if type(arg) is not Variable)
    return DirectedClause(
        statement,
        rule,
        conclusion,
        premises,
        rule.variables,
        head.args,
        goals,
        largest,
        has_decimals,
        calculates,
    )


def _flatten_functions(
    head: Literal, goals: tuple[Literal, ...], functions: Functions
) -> tuple[Literal, tuple[Literal, ...]]:
    values: list[Literal] = []

    def name(term: Compound) -> Term:
        if not is_open_function(term, functions):
            return term
        values.append(function_value(term, Variable(f"?function{len(values)}")))
        return values[-1].args[-1]

    head, *body = (
        each._replace(args=_rebuilt(each.args, name, lambda term: False)) for each in (head, *goals)
    )
    return head, (*body, *values)


def _flatten_operations(head: Literal, goals: tuple[Literal, ...]) -> tuple[Literal, tuple[Literal, ...]]:
    equations: list[Literal] = []

    def flattened(literal: Literal, keep_outermost: bool) -> Literal:
        args = substitute(literal.args, {})

        def name(term: Compound) -> Term:
            if not is_open_operation(term) or (keep_outermost and any(term is arg for arg in args)):
                return term
            equations.append(Literal(True, EQUALS, (Variable(f"?value{len(equations)}"), term)))
            return equations[-1].args[0]

        return literal._replace(args=_rebuilt(args, name, is_open_operation))

    head, body = flattened(head, False), [flattened(goal, is_built_in(goal)) for goal in goals]
    return head, (*equations, *body)


def _rebuilt(
    args: tuple[Term, ...], replace: Callable[[Compound], Term], is_leaf: Callable[[Term], bool]
) -> tuple[Term, ...]:
    """With each compound that has a variable replaced, innermost first, but not inside a leaf."""
    done: dict[int, Term] = {}
    stack = list(args)
    while stack:
        term = stack[-1]
        if id(term) in done or not isinstance(term, Compound) or term.ground:
            done.setdefault(id(term), term)
        elif is_leaf(term):
            done[id(term)] = replace(term)
        elif waiting := [arg for arg in term.args if id(arg) not in done]:
            stack.extend(waiting)
            continue
        else:
            done[id(term)] = replace(Compound(term.functor, tuple(done[id(arg)] for arg in term.args)))
        stack.pop()
    return tuple(done[id(arg)] for arg in args)
