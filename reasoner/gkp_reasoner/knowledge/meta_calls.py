"""`call/N` with a goal that is known only when the search gets there.

It is defined by ordinary rules, one for each predicate that could be meant: `call(p(A), B) :- p(A, B)`. That
is Warren's reduction of higher-order calls to first-order clauses (1982), so nothing else needs to know of
them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from gkp_grammar.built_ins import LIBRARY, RELATIONS, native
from gkp_grammar.goals import comparison
from gkp_grammar.statements import Literal, Rule, Unless
from gkp_grammar.terms import AND, FAILS, HIDDEN, OR, Compound, Term, Variable, make_list

Predicate: TypeAlias = tuple[str, int]

# The predicate of such a call in GKP, and in ProbLog.
CALLS = (HIDDEN + "call", HIDDEN * 2 + "call")
KNOWN_GOAL = native("?", 2)  # never holds, but raises an error if the goal is none that has a rule
_CONNECTIVES = ((AND, 2), (OR, 2), (FAILS, 1), ("not", 1))


def lacks_its_goal(literal: Literal) -> bool:
    return literal.predicate in CALLS and isinstance(literal.args[0], Variable)


def call_rules(calls: Sequence[Predicate], defined: Sequence[Predicate]) -> Iterator[Rule]:
    for call, arity in calls:
        problog = call == CALLS[True]
        order = () if problog else None
        callees = {each: Literal(True, each[0], _variables(each[1])) for each in defined}
        for name, size in LIBRARY:
            if (predicate := native(name, size, problog=problog)) in RELATIONS:
                callees.setdefault((name, size), Literal(True, predicate, _variables(size)))
        for sign in sorted({entry.sign for entry in RELATIONS.values() if entry.sign} - {"::"}):
            if compared := comparison(sign, _variables(2), problog=problog):
                callees[HIDDEN + sign, 2] = callees[sign, 2] = compared
        for (name, size), callee in callees.items():
            if (given := size - (arity - 1)) >= 0:
                goal = Compound(name, callee.args[:given]) if given else name
                yield Rule((Literal(True, call, (goal, *callee.args[given:])),), (callee,), order=order)
        known = make_list([Compound(name, (f"{HIDDEN}{size}",)) for name, size in (*callees, *_CONNECTIVES)])
        head = Literal(True, call, _variables(arity))
        check = Literal(True, KNOWN_GOAL, (make_list(head.args), known))
        yield Rule((head,), (check,), order=order)
        if arity == 1:
            yield from _connective_rules(call, problog)


def _connective_rules(call: str, problog: bool) -> Iterator[Rule]:
    terms = _variables(2)
    first, second = (Literal(True, call, (term,)) for term in terms)

    def rule(functor: str, size: int, body: tuple[Literal, ...], *exceptions: Unless) -> Rule:
        head = Literal(True, call, (Compound(functor, terms[:size]),))
        return Rule((head,), body, exceptions, order=(0,) * len(exceptions) if problog else None)

    yield rule(AND, 2, (first, second))
    yield from (rule(OR, 2, (branch,)) for branch in (first, second))
    yield from (rule(negation, 1, (), Unless(first)) for negation in (FAILS, "not"))


def _variables(count: int) -> tuple[Term, ...]:
    return tuple(Variable(f"X{at}") for at in range(count))
