"""Read a text statement by statement, from any point between two statements.

Large knowledge bases are nearly all flat facts, so runs of those are matched by one regular expression
and built on the spot. Everything else is first delimited and then parsed.
"""

from __future__ import annotations

import re
from sys import intern
from typing import NamedTuple

from gkp_grammar import words
from gkp_grammar.boundaries import statement_extent
from gkp_grammar.parser import parse_statement
from gkp_grammar.plain import NotPlain, read_plain, read_word
from gkp_grammar.statements import Literal, Rule, Span, Statement
from gkp_grammar.tokens import Tokeniser

_NAME = r"[a-z]\w*"
_KEYWORD = "|".join(map(re.escape, sorted(words.KEYWORDS)))
_CONSTANT = rf"{_NAME}|[0-9]+(?:\.[0-9]+)?|'[ -&(-\[\]-~]*'"
_FLAT_FACT = re.compile(
    rf"""\s*(
        (?:(0\.[0-9]{{1,20}}|1\.0)\ ?::\ ?)? (-)? (?!(?:{_KEYWORD})\()({_NAME})
        \( (?: ({_NAME}(?:,\ ?{_NAME})*) | ((?:{_CONSTANT})(?:,\ ?(?:{_CONSTANT}))*) ) \) \.
    )""",
    re.VERBOSE | re.ASCII,
)
_CONSTANTS = re.compile(_CONSTANT, re.ASCII)
_ON_ONE_LINE = re.compile(r"[^.\r\n]{1,500}(?:\.[0-9][^.\r\n]{0,500}){0,9}\.(?![0-9])")


class Comment(NamedTuple):
    start: int
    text: str  # with its `%`, or its `/*` and `*/`

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + len(self.text))


class Scanner:
    """Collects what it reads in `statements`, `starts` and `comments`."""

    def __init__(self, text: str, position: int = 0) -> None:
        self._text = text
        self._tokeniser = Tokeniser(text)
        self.position = position  # the end of the last statement, or of the text
        self.statements: list[Statement] = []
        self.starts: list[int] = []
        self.comments: list[Comment] = []
        self.other_than_flat_facts: list[int] = []  # indexes into `statements`

    def read_past(self, offset: int) -> None:
        """Read up to the end of the first statement that ends after `offset`, or to the end of the text."""
        while self.position <= offset and self.position < len(self._text):
            self._read_flat_facts(offset)
            if self.position <= offset:
                self._read_statement()

    def _read_flat_facts(self, offset: int) -> None:
        text, position = self._text, self.position
        match_fact, add_statement, add_start = _FLAT_FACT.match, self.statements.append, self.starts.append
        new = tuple.__new__  # skips the named tuples' constructors, which are written in Python
        while position <= offset and (match := match_fact(text, position)):
            source, confidence, sign, predicate, names, constants = match.groups()
            try:
                args = (
                    tuple(map(intern, names.replace(" ", "").split(",")))
                    if names
                    else tuple(map(read_word, _CONSTANTS.findall(constants)))
                )
            except NotPlain:
                break
            head = (new(Literal, (sign is None, intern(predicate), args)),)
            rule = new(Rule, (head, (), (), float(confidence) if confidence else 1.0, None, None))
            start, position = match.span(1)
            add_statement(Statement(source, rule))
            add_start(start)
        self.position = position

    def _read_statement(self) -> None:
        for token in self._tokeniser.tokens(self.position):
            if token.kind != "comment":
                break
            self.comments.append(Comment(token.start, token.text))
        else:
            self.position = len(self._text)
            return
        count, self.position = len(self.statements), token.start
        self._read_flat_facts(token.start)
        if len(self.statements) == count:
            self.other_than_flat_facts.append(count)
            self.starts.append(token.start)
            self.statements.append(self._statement_at(token.start))
            self.position = token.start + len(self.statements[-1].text)

    def _statement_at(self, start: int) -> Statement:
        line = _ON_ONE_LINE.match(self._text, start)
        if line and (meaning := read_plain(line[0])):
            return Statement(line[0], meaning)
        end, comments = statement_extent(self._tokeniser, start)
        self.comments += [Comment(comment.start, comment.text) for comment in comments]
        return parse_statement(self._text[start:end])
