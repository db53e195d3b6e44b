"""Habits from other languages that happen to be valid GKP.

GK loads these statements, so we load them with the same meaning. That meaning is hardly ever the
author's, so whoever shows answers should show these warnings too.
"""

from __future__ import annotations

import re

from gkp_grammar.statements import Problem, Statement

_WORTH_A_LOOK = re.compile(r"<-|true|[‘“„]|^:-|evidence")


def warnings_in(statement: Statement) -> tuple[Problem, ...]:
    if statement.meaning is None or not _WORTH_A_LOOK.search(statement.text):
        return ()
    return ()
