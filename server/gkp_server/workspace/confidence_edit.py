"""The edit that gives a statement another confidence, and leaves the rest of its text alone."""

from __future__ import annotations

from gkp_grammar.lexing.tokens import code_tokens
from gkp_grammar.parsing.outline import outline
from gkp_grammar.parsing.parser import parse_statement
from gkp_grammar.statements import ProbLogStatement, Replacement, Rule, Span, Statement


def confidence_edit(statement: Statement, confidence: float) -> Replacement | None:
    """Its span counts from the statement's start. None if the statement is not a rule in GKP."""
    if not isinstance(statement.meaning, Rule):
        return None
    text, number = statement.text, repr(float(confidence))
    if written := outline(statement).confidence:
        candidates = [Replacement(written, number)]
    else:
        # The prefix goes after a label, and needs a space before the `:-` of a constraint.
        starts = [token.start for token in code_tokens(text)[:3:2]]
        candidates = [
            Replacement(Span(start, start), f"{number}:: " if text.startswith(":", start) else f"{number}::")
            for start in starts
        ]
    wanted = statement.meaning.with_confidence(confidence)
    for (start, end), new in candidates:
        edited = parse_statement(
            text[:start] + new + text[end:], problog=isinstance(statement, ProbLogStatement)
        )
        if edited.meaning == wanted:
            return Replacement(Span(start, end), new)
    return None
