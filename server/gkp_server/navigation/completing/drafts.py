"""The statement that is being typed, as far as the cursor."""

from __future__ import annotations

from bisect import bisect_left
from typing import NamedTuple

from gkp_grammar.lexing.tokens import Token, Tokeniser
from gkp_grammar.statements import Span
from gkp_server.navigation.indexing.tolerant_parser import PartialParse
from gkp_server.workspace.source import Source

_WORDS = ("name", "variable", "number", "quoted", "unclosed_quote")
_COMMENTS = ("comment", "unclosed_comment", "foreign_comment")


class Draft(NamedTuple):
    source: Source
    offset: int
    position: int | None  # among the document's statements; None if nothing of it is typed yet
    before: list[Token]  # without the word
    word: Token | None  # the one that the cursor is in or just after
    parse: PartialParse  # of `before`

    @property
    def span(self) -> Span:
        """What a completion replaces. An unclosed quote would take the rest of the line."""
        if self.word is None:
            return Span(self.offset, self.offset)
        return Span(self.word.start, self.offset if self.word.kind == "unclosed_quote" else self.word.end)

    @property
    def typed(self) -> str:
        text = self.source.text[self.span.start : self.offset]
        return text[1:].removesuffix(text[0]) if text[:1] in ("'", '"') else text


def draft_at(source: Source, offset: int) -> Draft | None:
    """None in a comment."""
    if not source.is_gkp:
        return None
    position, start = _statement_before(source, offset)
    tokens: list[Token] = []
    for token in Tokeniser(source.text).tokens(start):
        if token.start >= offset:
            break
        if token.kind not in _COMMENTS:
            tokens.append(token)
        elif offset < token.end + (token.kind != "comment" or token.text[0] == "%"):
            return None
    word = tokens.pop() if tokens and tokens[-1].kind in _WORDS and tokens[-1].end >= offset else None
    return Draft(source, offset, position, tokens, word, PartialParse(tokens))


def _statement_before(source: Source, offset: int) -> tuple[int | None, int]:
    """The statement that goes on at the offset, if any, and where to start reading."""
    position = bisect_left(source.document.starts, offset) - 1
    if position < 0:
        return None, 0
    span = source.place_of_index(position).span
    finished = span.end <= offset and source.text[span.end - 1] == "."
    return (None, span.end) if finished else (position, span.start)
