"""A clause compiled to joins that each take a whole set of rows.

A row has the values of the variables bound so far. Each step is one comprehension, whose source holds only
names made here: the author's terms are passed to it as values. The plan ends where the next premise needs
unification or arithmetic, and its rows go on one by one from there. Compiling Datalog so is the method of
Soufflé (Jordan, Scholz and Subotić, 2016).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache, partial
from typing import Any

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.statements import EQUALS, Literal
from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.evaluator.grounding.tabling.goal_order import choose_goal
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.directed_clauses import DirectedClause
from gkp_reasoner.knowledge.facts import Args, Facts, is_plain
from gkp_reasoner.knowledge.meta_calls import lacks_its_goal

_MOST_STEPS = 24

Rows = list[Args]


class Source(Enum):
    FACTS = auto()  # `join` takes an index, or the relation itself if all columns are bound
    TABLE = auto()  # `join` takes answers to the call that all its rows make
    TEST = auto()  # it binds nothing


@dataclass(slots=True)
class Step:
    source: Source
    goal: Literal
    variables: tuple[Variable, ...]  # of the rows that it takes
    rest: tuple[Literal, ...]  # the premises after it
    columns: tuple[int, ...]  # the goal's arguments that are known
    facts: Facts | None
    calls: Callable[[Rows], Rows]  # the goal's arguments for each row, with canonical variables
    join: Callable[[Rows, Any], Rows]
    join_to_heads: Callable[[Rows, Any], Rows] | None = None  # for the last step of a whole plan


@dataclass(slots=True)
class Plan:
    clause: DirectedClause
    given: tuple[Variable, ...]  # by the call
    steps: list[Step]
    variables: tuple[Variable, ...]  # of the rows that it ends with
    rest: tuple[Literal, ...]  # the premises that are left to unification
    # If none are, and all its variables are bound: each row's head, values and premises.
    instances: Callable[[Rows], list[tuple[Args, Args, tuple[Literal, ...]]]] | None = None
    heads: Callable[[Rows], Rows] | None = None


def plan_for(clause: DirectedClause, mode: Sequence[bool], base: KnowledgeBase) -> Plan | None:
    """`mode` tells which arguments of the call are ground. The others are distinct variables."""
    if not all(map(_is_flat, clause.pattern)) or clause.conclusion.predicate == EQUALS:
        return None
    given = bound = variables_in(arg for arg, is_known in zip(clause.pattern, mode, strict=True) if is_known)
    goals = clause.goals
    steps: list[Step] = []
    while goals and len(steps) < _MOST_STEPS and (at := _next_goal(clause, goals, bound, base)) is not None:
        goal, goals = goals[at], goals[:at] + goals[at + 1 :]
        steps.append(_step(goal, bound, goals, base))
        bound = variables_in([*bound, *goal.args])
    if len(bound) == len(given):
        return None
    plan = Plan(clause, given, steps, bound, goals)
    if not goals and set(bound).issuperset(clause.variables) and not clause.calculates:
        code = _Code(bound)
        head, values = code.tuple_of(clause.pattern), code.tuple_of(clause.variables)
        stated = (each for each in clause.premises if not is_built_in(each))
        premises = "".join(f"{code.literal(each)}, " for each in stated)
        plan.instances = code.function("rows", f"[({head}, {values}, ({premises})) for {code.row} in rows]")
        plan.heads = code.function("rows", f"[{head} for {code.row} in rows]")
        if (last := steps[-1]).source is not Source.TEST:
            last.join_to_heads = _join(last.source, last.goal, last.variables, clause.pattern)
    return plan


def _is_flat(arg: Term) -> bool:
    return isinstance(arg, Variable) or is_plain(arg)


def _next_goal(
    clause: DirectedClause, goals: Sequence[Literal], bound: Sequence[Variable], base: KnowledgeBase
) -> int | None:
    """None if the premise that should come next cannot be joined."""
    at = 0
    if clause.rule.order is None:
        unbound = [set(variables_in(goal.args)).difference(bound) for goal in goals]
        tests = [at for at, goal in enumerate(goals) if _is_test(goal)]
        if ready := [at for at in tests if not unbound[at]]:
            return ready[0]
        others = [at for at in range(len(goals)) if at not in tests]
        if not others or any(is_built_in(goals[at]) and len(unbound[at]) < 2 for at in others):
            return None
        at = others[choose_goal([goals[at] for at in others], dict.fromkeys(bound, 1), base)[0]]
    goal = goals[at]
    return (
        at if all(map(_is_flat, goal.args)) and not is_built_in(goal) and not lacks_its_goal(goal) else None
    )


def _is_test(goal: Literal) -> bool:
    """Whether it is a built-in that can bind nothing."""
    if (
        not is_built_in(goal)
        or not all(map(_is_flat, goal.args))
        or (goal.positive and goal.predicate == EQUALS)
    ):
        return False
    return goal.predicate not in RELATIONS or all(
        set(mode) == {"+"} for mode in RELATIONS[goal.predicate].modes
    )


def _step(goal: Literal, bound: tuple[Variable, ...], rest: tuple[Literal, ...], base: KnowledgeBase) -> Step:
    facts = base.facts(goal)
    source = Source.FACTS if facts else Source.TEST if is_built_in(goal) else Source.TABLE
    free = [variable for variable in variables_in(goal.args) if variable not in bound]
    columns = tuple(at for at, arg in enumerate(goal.args) if arg not in free)
    code = _Code(bound)
    call = "".join(
        f"{code.name(Variable(f'?{free.index(arg)}')) if arg in free else code.term(arg)}, "
        for arg in goal.args
    )
    calls = code.function("rows", f"[({call}) for {code.row} in rows]")
    return Step(source, goal, bound, rest, columns, facts, calls, _join(source, goal, bound, (*bound, *free)))


def _join(
    source: Source, goal: Literal, bound: tuple[Variable, ...], output: Sequence[Term]
) -> Callable[[Rows, Any], Rows]:
    code = _Code(bound)
    known = [code.term(arg) for arg in goal.args if not isinstance(arg, Variable) or arg in bound]
    targets, conditions = [], ""
    for at, arg in enumerate(goal.args):
        if not isinstance(arg, Variable) or arg in bound:
            targets.append("_")
        elif arg in code.variables:
            targets.append(f"again{at}")
            conditions += f" if again{at} == {code.term(arg)}"
        else:
            targets.append(code.bind(arg))
    if source is not Source.FACTS:
        loop = f"for ({''.join(f'{each}, ' for each in targets)}) in found"
    elif len(known) == len(goal.args):
        loop = f"if {code.tuple_of(goal.args)} in found"
    else:
        key = known[0] if len(known) == 1 else f"({', '.join(known)})"
        loop = f"for ({''.join(f'{each}, ' for each in targets)}) in found({key}, ())"
    return code.function(
        "rows, found", f"[{code.tuple_of(output)} for {code.row} in rows {loop}{conditions}]"
    )


class _Code:
    """Names for the variables and constants of one generated function."""

    def __init__(self, bound: Sequence[Variable]) -> None:
        self.variables = {variable: f"v{at}" for at, variable in enumerate(bound)}
        self._constants: list[object] = []
        self.row = self.tuple_of(bound)

    def bind(self, variable: Variable) -> str:
        return self.variables.setdefault(variable, f"v{len(self.variables)}")

    def name(self, value: object) -> str:
        self._constants.append(value)
        return f"c{len(self._constants) - 1}"

    def term(self, term: Term) -> str:
        return self.variables[term] if isinstance(term, Variable) else self.name(term)

    def tuple_of(self, terms: Sequence[Term]) -> str:
        return f"({''.join(f'{self.term(term)}, ' for term in terms)})"

    def literal(self, literal: Literal) -> str:
        positive, predicate, args = literal
        return f"new(Literal, ({self.name(positive)}, {self.name(predicate)}, {self.tuple_of(args)}))"

    def function(self, parameters: str, body: str) -> Callable[..., Any]:
        constants = "".join(f"c{at}, " for at in range(len(self._constants)))
        return partial(_compiled(f"lambda {constants}{parameters}: {body}"), *self._constants)


@lru_cache(maxsize=4096)
def _compiled(source: str) -> Callable[..., Any]:
    function: Callable[..., Any] = eval(source, {"new": tuple.__new__, "Literal": Literal})
    return function
