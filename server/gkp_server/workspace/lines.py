"""From offsets in code points to lines and columns, and back.

A line ends at `\\n`, `\\r\\n` or `\\r` and at nothing else: form feeds and Unicode separators are ordinary
characters, as they are to editors. Columns are counted in the units of an encoding.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from io import BytesIO, TextIOWrapper
from itertools import accumulate
from typing import Literal as OneOf
from typing import TypeAlias

from gkp_grammar.parsing.offsets import Offsets
from gkp_grammar.statements import Span

Encoding: TypeAlias = OneOf["utf-8", "utf-16", "utf-32"]

_LINE_END = re.compile(r"\r\n?|\n")


class LineIndex:
    def __init__(self, text: str) -> None:
        self._text = text
        # Such a stream ends its lines as we do, faster than a search. The space keeps an empty last line.
        data = BytesIO(f"{text} ".encode("utf-8", "surrogatepass"))
        lines = TextIOWrapper(data, "utf-8", "surrogatepass", newline="")
        self._starts = Offsets(array("q", accumulate(map(len, lines), initial=0))[:-1])

    @property
    def count(self) -> int:
        return len(self._starts)

    @property
    def newline(self) -> str:
        """The first line end, for text that is added to the file."""
        return self._text[self.end(0) : self._starts[1]] if self.count > 1 else "\n"

    def line_of(self, offset: int) -> int:
        return self._starts.count_up_to(offset) - 1

    def start(self, line: int) -> int:
        return self._starts[line] if line < self.count else len(self._text)

    def end(self, line: int) -> int:
        """Where the line's text ends, before its line end."""
        if line + 1 >= self.count:
            return len(self._text)
        following = self._starts[line + 1]
        return following - (2 if self._text.endswith("\r\n", 0, following) else 1)

    def position(self, offset: int, encoding: Encoding = "utf-32") -> tuple[int, int]:
        line = self.line_of(offset)
        return line, _units(self._text[self._starts[line] : min(offset, self.end(line))], encoding)

    def positions(self, offsets: Sequence[int], encoding: Encoding) -> tuple[list[int], list[int]]:
        """The lines and the columns of many offsets that are close together, and not within a line end."""
        first = self.line_of(min(offsets))
        starts = self._starts[first : self.line_of(max(offsets)) + 1]
        found = [bisect_right(starts, offset) - 1 for offset in offsets]
        pairs = zip(map(starts.__getitem__, found), offsets, strict=True)
        if encoding == "utf-32" or self._text.isascii():
            columns = [offset - start for start, offset in pairs]
        else:
            columns = [_units(self._text[start:offset], encoding) for start, offset in pairs]
        return [first + each for each in found], columns

    def offset(self, line: int, character: int, encoding: Encoding = "utf-32") -> int:
        """A position past the end of its line means that end, and one inside a character its start."""
        start = self.start(line)
        text = self._text[start : min(self.end(line), start + character)]
        if _units(text, encoding) <= character:
            return start + len(text)
        return start + bisect_right(range(len(text)), character, key=lambda n: _units(text[:n], encoding)) - 1

    def note_edit(self, span: Span, text: str) -> None:
        """`text` is the whole text after `span` was replaced."""
        shift = len(text) - len(self._text)
        # An edit can join or split a `\r\n`, so the line starts at both of its ends are found anew.
        first, after = max(self._starts.count_up_to(span.start - 1), 1), self._starts.count_up_to(span.end)
        end = span.end + shift
        found = map(re.Match.end, _LINE_END.finditer(text, max(span.start - 1, 0), end + 1))
        self._starts.splice(slice(first, after), [start for start in found if start <= end], shift)
        self._text = text


def _units(text: str, encoding: Encoding) -> int:
    if encoding == "utf-32" or text.isascii():
        return len(text)
    if encoding == "utf-8":
        return len(text.encode("utf-8", "surrogatepass"))
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
