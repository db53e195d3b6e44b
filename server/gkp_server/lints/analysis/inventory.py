"""What the lints keep about a knowledge base between edits, so that plain facts cost an edit nothing."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from typing import assert_never

from gkp_grammar.document import Change
from gkp_grammar.statements import Choice, Directive, Evidence, Include, Query, Rule, Statement, StatementId
from gkp_grammar.terms import is_ground
from gkp_reasoner.knowledge.base import KnowledgeBase, is_unit, signature
from gkp_reasoner.knowledge.linking import Linker
from gkp_server.lints.analysis.patterns import standardised
from gkp_server.lints.steps import Steps
from gkp_server.workspace.source import Source

_STATEMENTS_PER_STEP = 500


def is_plain_fact(rule: Rule) -> bool:
    return is_unit(rule) and rule.confidence > 0 and all(map(is_ground, rule.head[0].args))


class Inventory:
    def __init__(self) -> None:
        self.base = KnowledgeBase()
        self.linker = Linker(self.base)
        self.notable: set[StatementId] = set()  # all that has literals and is no plain fact
        self.repeated: dict[Hashable, set[StatementId]] = {}  # uncertain statements that say the same
        self._first_to_say: dict[Hashable, StatementId] = {}
        self._sources: set[Source] = set()
        self._pending: deque[tuple[bool, Sequence[Statement]]] = deque()

    @property
    def backlog(self) -> int:
        return len(self._pending)

    def note(self, source: Source, change: Change) -> None:
        if source in self._sources:
            self._queue(False, change.removed)
            self._queue(True, change.added)

    def catch_up(self, sources: Sequence[Source]) -> Steps[None]:
        """What has been done when this is abandoned stays done."""
        for source in self._sources.symmetric_difference(sources):
            self._queue(source not in self._sources, source.document.statements)
        self._sources = set(sources)
        while self._pending:
            added, statements = self._pending.popleft()
            self.linker.update(() if added else statements, statements if added else ())
            for statement in statements:
                match meaning := statement.meaning:
                    case Rule():
                        (self._add if added else self._remove)(statement.id, meaning)
                    case Query() | Choice() | Evidence():
                        (self.notable.add if added else self.notable.discard)(statement.id)
                    case Include() | Directive() | None:
                        pass
                    case _:
                        assert_never(meaning)
            yield

    def _queue(self, added: bool, statements: Sequence[Statement]) -> None:
        for start in range(0, len(statements), _STATEMENTS_PER_STEP):
            self._pending.append((added, statements[start : start + _STATEMENTS_PER_STEP]))

    def _add(self, statement: StatementId, rule: Rule) -> None:
        if not is_plain_fact(rule):
            self.notable.add(statement)
        if 0 < rule.confidence < 1:
            claim = self._claim(statement, rule)
            first = self._first_to_say.setdefault(claim, statement)
            if first != statement:
                self.repeated.setdefault(claim, {first}).add(statement)

    def _remove(self, statement: StatementId, rule: Rule) -> None:
        if 0 < rule.confidence < 1:
            claim = self._claim(statement, rule)
            if copies := self.repeated.get(claim):
                copies.remove(statement)
                if len(copies) == 1:
                    (self._first_to_say[claim],) = self.repeated.pop(claim)
            else:
                del self._first_to_say[claim]
        self.notable.discard(statement)

    def _claim(self, statement: StatementId, rule: Rule) -> Hashable:
        """Equal for statements that differ only in the names of variables and the order of premises."""
        if statement not in self.notable:
            return rule
        literals = (
            *rule.head,
            *sorted(rule.body, key=signature),
            *(each.literal for each in rule.exceptions),
        )
        priorities = tuple(each.priority for each in rule.exceptions)
        return standardised(literals), len(rule.head), priorities, rule.confidence, rule.name
