"""What a query looked at, so that an edit elsewhere need not compute it again.

It lists the calls that were made. A statement matters if its conclusion unifies with one, as in
incremental tabling (Saha and Ramakrishnan, 2003).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from gkp_grammar.statements import Literal, Rule
from gkp_grammar.terms import Term, is_ground
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.knowledge.base import EQUALITY, Signature, signature
from gkp_reasoner.knowledge.directed_clauses import Functions, compile_rule
from gkp_reasoner.knowledge.facts import Args, key_of
from gkp_reasoner.knowledge.unification import unify

_MOST_KEYS = 2_000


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
        self._keys: dict[Signature, dict[tuple[int, ...], set[Hashable]]] = {}  # looked up, by their columns
        self.disjunctions = False  # any statement with several heads counts

    def record(self, call: Literal, ground: bool) -> None:
        if ground:
            self._ground.setdefault(signature(call), set()).add(call.args)
        else:
            self._open.setdefault(signature(call), []).append(call.args)

    def record_ground(self, called: Signature, rows: list[Args]) -> None:
        self._ground.setdefault(called, set()).update(rows)

    def record_all(
        self,
        called: Signature,
        columns: tuple[int, ...],
        calls: Callable[[list[Args]], list[Args]],
        rows: list[Args],
    ) -> None:
        """A join with facts. Past some size, any of them counts."""
        if called not in self.conclusions:
            keys = self._keys.setdefault(called, {}).setdefault(columns, set())
            if len(keys) + len(rows) > _MOST_KEYS:
                self.conclusions.add(called)
            else:
                keys.update(map(key_of(columns), calls(rows)))

    def touched_by(self, rule: Rule) -> bool:
        if self.everything or (self.disjunctions and len(rule.head) != 1):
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
            for columns, keys in self._keys.get(concluded, {}).items():
                if (
                    not all(is_ground(clause.pattern[at]) for at in columns)
                    or key_of(columns)(clause.pattern) in keys
                ):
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
