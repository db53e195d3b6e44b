"""What can be typed among the options of an included table: their names, its columns and its tables."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.lexing.words import read_name
from gkp_grammar.statements import Include, TableOptions
from gkp_grammar.tables import plain_name
from gkp_grammar.tables.options import OPTIONS
from gkp_server.navigation.completing.drafts import Draft
from gkp_server.navigation.completing.matching import best_matches
from gkp_server.navigation.completing.suggestions import Suggestion
from gkp_server.workspace.disk.files import Unreadable
from gkp_server.workspace.tables import headers_of
from gkp_server.workspace.workspace import Workspace


def is_among_options(draft: Draft) -> bool:
    texts = [token.text for token in draft.before[:6]]
    return texts[:3] == [":-", "include", "("] and texts[4:] == [",", "["]


def option_suggestions(workspace: Workspace, draft: Draft) -> Iterator[Suggestion]:
    texts = [token.text for token in draft.before[5:]]
    given = {
        key: read_name(value)
        for key, sign, value in zip(texts, texts[1:], texts[2:], strict=False)
        if sign == "("
    }
    opened = [text for text, sign in pairwise(texts) if sign == "("]
    if texts.count("(") <= texts.count(")"):
        for key in best_matches(draft.typed, (key for key in OPTIONS if key not in given), str):
            around = ("([", "])") if key in ("columns", "text") else ("(", ")")
            yield Suggestion("annotation", key, draft.span, key, ("",), around, *OPTIONS[key])
        return
    if opened[-1] not in ("columns", "text", "confidence", "table"):
        return
    try:
        path = workspace.path_of(draft.source, Include(read_name(draft.before[3].text)))
    except Unreadable:
        return
    table = None if opened[-1] == "table" else given.get("table")
    separator = given.get("separator", "")
    headers = headers_of(
        path, TableOptions(table=table, separator=separator if len(separator) == 1 else None)
    )
    names = headers if opened[-1] == "table" else (name for header in headers.values() for name in header)
    for name in best_matches(draft.typed, dict.fromkeys(filter(None, names)), str):
        plain = plain_name(name)
        spelling = plain if spell_name(plain) == plain else spell_name(name)
        yield Suggestion("constant", spelling, draft.span, spelling, detail=name)
