"""A text in one of GK's other notations, made to look like a GKP document."""

from __future__ import annotations

from gkp_grammar import notations
from gkp_grammar.document import Change, Document, Placed
from gkp_grammar.parsing.offsets import Offsets
from gkp_grammar.statements import Include, Query, Span, StatementId


class ForeignDocument(Document):
    """These notations are generated more often than typed, so every edit reads the whole text again."""

    def __init__(self, text: str, suffix: str) -> None:
        super().__init__()
        self._suffix = suffix
        self._read(text)

    @property
    def queries(self) -> list[Placed]:
        return [placed for placed in self._others if isinstance(placed.statement.meaning, Query)]

    @property
    def includes(self) -> list[Placed]:
        return [placed for placed in self._others if isinstance(placed.statement.meaning, Include)]

    @property
    def broken(self) -> list[Placed]:
        return [placed for placed in self._others if placed.statement.problem]

    def index_of(self, statement_id: StatementId) -> int | None:
        return self._positions.get(statement_id)

    def edit(self, span: Span, new_text: str) -> Change:
        removed = self.statements
        self._read(self.text[: span.start] + new_text + self.text[span.end :])
        return Change(removed, self.statements)

    def _read(self, text: str) -> None:
        found = notations.read(text, self._suffix)
        self.text = text
        self.statements = [placed.statement for placed in found]
        self.starts = Offsets(placed.start for placed in found)
        self._positions = {statement.id: index for index, statement in enumerate(self.statements)}
        self._others = [
            placed for placed in found if isinstance(placed.statement.meaning, Query | Include | None)
        ]
