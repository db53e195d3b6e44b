"""What a query looked at, so that an edit elsewhere need not compute it again.

It lists the calls that were made. A statement matters if its conclusion unifies with one, as in
incremental tabling (Saha and Ramakrishnan, 2003).
"""

from __future__ import annotations

from collections.abc import Callable

from gkp_grammar.statements import Literal, Rule
from gkp_grammar.terms import Term, is_ground
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.knowledge.base import EQUALITY, Signature, signature
from gkp_reasoner.knowledge.directed_clauses import Functions, compile_rule
from gkp_reasoner.knowledge.unification import unify


class Footprint:
    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self.everything = False
        self.conclusions: set[Signature] = set()  # any statement that concludes one of these counts
        self.premises: set[Signature] = set()  # any certain rule that uses one of these counts
        # A statement that concludes one of these counts if it is a rule, or has a term that passes the test.
        self.properties: dict[Callable[[Term], bool], set[Signature]] = {}
        self._ground: dict[Signature, set[tuple[Term, ...]]] = {}
        self._open: dict[Signature, list[tuple[Term, ...]]] = {}

    def record(self, call: Literal, ground: bool) -> None:
        if ground:
            self._ground.setdefault(signature(call), set()).add(call.args)
        else:
            self._open.setdefault(signature(call), []).append(call.args)

    def touched_by(self, rule: Rule) -> bool:
        if self.everything:
            return True
        try:
            clauses = compile_rule(None, rule, self._functions)
        except Exhausted:
            return True
        for clause in clauses:
            concluded = signature(clause.conclusion)
            if concluded == EQUALITY or concluded in self.conclusions:
                return True
            for test, watched in self.properties.items():
                if concluded in watched and (clause.goals or any(map(test, clause.conclusion.args))):
                    return True
            if rule.confidence == 1 and any(signature(used) in self.premises for used in clause.premises):
                return True
            ground_calls = self._ground.get(concluded, ())
            if all(map(is_ground, clause.pattern)):
                if clause.pattern in ground_calls:
                    return True
                ground_calls = ()
            if any(
                unify(call, clause.pattern, {}) for call in (*ground_calls, *self._open.get(concluded, ()))
            ):
                return True
        return False
