import random
import re

import pytest

from gkp_grammar.statements import Span
from gkp_server.workspace.lines import LineIndex

PIECES = ["a", "é", "😀", "\n", "\r", "\r\n", "\f", "\x85", "\u2028"]


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)])
def test_columns_count_in_the_encoding(encoding, column):
    lines = LineIndex("a\r\né😀\fx\rb")
    assert lines.position(6, encoding) == (1, column)
    assert lines.offset(1, column, encoding) == 6


def test_positions_outside_the_text_are_clamped():
    lines = LineIndex("a😀\r\nb")
    assert [lines.offset(0, 99), lines.offset(1, 99), lines.offset(7, 0)] == [2, 5, 5]
    assert lines.offset(0, 2, "utf-16") == lines.offset(0, 4, "utf-8") == 1
    assert lines.newline == "\r\n"


def test_an_edited_index_equals_a_plain_split():
    rng = random.Random(1)
    text, lines = "", LineIndex("")
    for _ in range(5000):
        start = rng.randint(0, len(text))
        end = min(start + rng.randint(0, 4), len(text))
        text = text[:start] + "".join(rng.choices(PIECES, k=rng.randint(0, 3))) + text[end:]
        lines.note_edit(Span(start, end), text)
        assert [text[lines.start(n) : lines.end(n)] for n in range(lines.count)] == re.split(
            "\r\n|\r|\n", text
        )
