"""Tells the keystrokes of one edit of a statement from the start of another edit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from time import monotonic
from weakref import WeakKeyDictionary

from gkp_grammar.document import Change
from gkp_grammar.statements import StatementId
from gkp_server.workspace.source import Source

_SECONDS_TO_FINISH = 10.0
# A keystroke can split a statement or join it to its neighbours, but it does not change more than this.
_MOST_STATEMENTS = 8


@dataclass
class _Edit:
    number: int
    originals: set[str] = field(default_factory=set)  # the texts that it replaced
    drafts: dict[StatementId, bool] = field(default_factory=dict)  # what it wrote, and whether that is broken
    deadline: float = 0.0

    def goes_on_with(self, change: Change) -> bool:
        if monotonic() >= self.deadline and not any(self.drafts.values()):
            return False
        if not self.drafts:  # the statement was deleted, perhaps to be typed anew
            return not change.removed
        return any(statement.id in self.drafts for statement in change.removed)

    def take(self, change: Change) -> None:
        for statement in change.removed:
            if self.drafts.pop(statement.id, None) is None:
                self.originals.add(statement.text)
        # A neighbour that a half-typed statement had swallowed comes back as it was.
        written = [each for each in change.added if each.text not in self.originals]
        self.drafts.update((each.id, each.problem is not None) for each in written)
        self.deadline = monotonic() + _SECONDS_TO_FINISH
        is_paste = sum(each.problem is None for each in written) > 1
        if is_paste or (change.added and not self.drafts):
            self.drafts, self.deadline = {}, 0.0


class Edits:
    """An edit ends when another statement is changed, or when its own has stood complete for a while."""

    def __init__(self) -> None:
        self._latest: WeakKeyDictionary[Source, _Edit] = WeakKeyDictionary()
        self._count = 0

    def note(self, source: Source, change: Change) -> None:
        if not any(change):
            return
        is_small = max(map(len, change)) <= _MOST_STATEMENTS
        edit = self._latest.get(source)
        if not (edit and is_small and edit.number == self._count and edit.goes_on_with(change)):
            self._count += 1
            edit = self._latest[source] = _Edit(self._count)
        if is_small:
            edit.take(change)

    def latest(self, sources: Iterable[Source]) -> int:
        """Stays the same for as long as one edit of these files goes on."""
        return max((self._latest[each].number for each in sources if each in self._latest), default=0)
