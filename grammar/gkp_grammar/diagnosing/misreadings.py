"""Habits from other languages that happen to be valid GKP.

GK loads these statements, so we load them with the same meaning. That meaning is hardly ever the
author's, so whoever shows answers should show these warnings too.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from gkp_grammar.lexing import words
from gkp_grammar.lexing.token_list import TokenList
from gkp_grammar.statements import Include, Problem, Span, Statement

_LOOKALIKES = "".join((*words.CURLY_QUOTES, *words.TYPOGRAPHIC_SIGNS))
_WORTH_A_LOOK = re.compile(rf"<-|[{_LOOKALIKES}]|^:-|\bnot\s*\(|:-[\s\S]*\btrue\b")
WARNING_CODES = frozenset(
    {
        "arrow-rule",
        "curly-quotes",
        "negation-as-failure",
        "prolog-directive",
        "prolog-true",
        "typographic-sign",
    }
)


def warnings_in(statement: Statement) -> tuple[Problem, ...]:
    """Nothing for a broken statement, whose `problem` says it all."""
    meaning = statement.meaning
    if meaning is None or isinstance(meaning, Include) or not _WORTH_A_LOOK.search(statement.text):
        return ()
    return _warnings(statement.text)


@lru_cache(maxsize=4096)
def _warnings(text: str) -> tuple[Problem, ...]:
    from gkp_grammar.diagnosing.prolog_habits import habits_in

    tokens = TokenList(text)
    habits = (habit for habit in habits_in(tokens) if habit.code in WARNING_CODES)
    return (*habits, *_true_premises(tokens))


def _true_premises(tokens: TokenList) -> Iterator[Problem]:
    from gkp_grammar.diagnosing.prolog_habits import rewrite

    for index, token in enumerate(tokens.items):
        before, after = tokens[index - 1], tokens[index + 1]
        is_premise = before.kind in (":-", ",") and after.kind in (",", ".", "[") and not tokens.depths[index]
        if token.text != "true" or not is_premise:
            continue
        start = tokens[index - 2].end
        removed = Span(token.start, tokens[index + 2].start) if after.kind == "," else Span(start, token.end)
        is_whole_constraint = after.kind != "," and tokens[index - 2].kind in ("", ":", "::")
        fix = None if is_whole_constraint or tokens.has_comments else rewrite(removed, "", "Remove true")
        message = "`true` is an ordinary atom here: this rule applies only if some statement concludes it."
        yield Problem(token.span, message, "prolog-true", fix)
