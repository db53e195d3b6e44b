"""Where one edit of a statement ends and the next begins."""

import pytest

from gkp_server.live import editing
from gkp_server.workspace.source import Source


@pytest.mark.parametrize(
    ("first", "pause", "second", "same"),
    [
        ("0.7::a. b.", 1, "0.75::a. b.", True),
        ("0.7::a. b.", 60, "0.75::a. b.", False),
        ("0.::a. b.", 60, "0.7::a. b.", True),
        ("0.7::a. b.", 1, "0.7::a. c.", False),
        ("0.7::a. c.", 1, "0.75::a. c.", False),
    ],
    ids=["typing on", "after a pause", "half typed", "another statement", "after a paste"],
)
def test_an_edit_goes_on_or_ends(monkeypatch, first, pause, second, same):
    source, edits = Source(None, "a"), editing.Edits()
    source.document.replace_text("0.6::a. b.")
    numbers = []
    for now, text in ((100, first), (100 + pause, second)):
        monkeypatch.setattr(editing, "monotonic", lambda now=now: now)
        edits.note(source, source.document.replace_text(text))
        numbers.append(edits.latest([source]))
    assert (numbers[0] == numbers[1]) == same
