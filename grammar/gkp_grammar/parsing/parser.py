"""Read one statement, or one goal. Parsing never fails: it gives a meaning or a problem."""

from __future__ import annotations

from gkp_grammar.lexing.tokens import code_tokens
from gkp_grammar.parsing.fast_parser import read_plain
from gkp_grammar.statements import (
    Meaning,
    Problem,
    ProbLogStatement,
    Query,
    Replacement,
    Span,
    Statement,
)


def parse_statement(text: str, *, problog: bool = False) -> Statement:
    """`text` is one statement, from its first token to its full stop."""
    if not problog:
        result = read_plain(text) or read_with_grammar(text)
        return Statement(text, None, result) if isinstance(result, Problem) else Statement(text, result)
    from gkp_grammar.parsing.lowering import lower

    lowered = lower(text, True)
    if isinstance(lowered, Problem):
        statement = ProbLogStatement(text, None, lowered)
    else:
        statement = ProbLogStatement(text, lowered.meaning)
    statement.warnings = () if isinstance(lowered, Problem) else tuple(lowered.reader.warnings)
    return statement


def read_with_grammar(text: str) -> Meaning | Problem:
    # Imported here so that a file of plain statements does not load it.
    from gkp_grammar.parsing.lowering import lower

    lowered = lower(text, False)
    return lowered if isinstance(lowered, Problem) else lowered.meaning


def parse_goal(text: str, *, problog: bool = False) -> Query | Problem:
    """Read `flies(X), bird(X)`. It may have a full stop, and `?-` before it or `query(...)` around it."""
    tokens = code_tokens(text)
    if tokens and tokens[-1].kind == ".":
        tokens.pop()
    if tokens and tokens[0].kind == "?-":
        del tokens[0]
    if not tokens:
        return Problem(Span(0, len(text)), "Expected a goal such as `flies(X)`.")
    start, end = tokens[0].start, tokens[-1].end
    opening, closing = (
        ("", ".") if [token.text for token in tokens[:2]] == ["query", "("] else ("query(", ").")
    )
    if opening and any(token.kind == ";" for token in tokens):
        opening, closing = "query((", "))."  # so that `a, b ; c` groups as premises do
    statement = parse_statement(opening + text[start:end] + closing, problog=problog)
    if isinstance(statement.meaning, Query):
        return statement.meaning
    problem = statement.problem or Problem(
        Span(0, len(statement.text)), "Expected a goal such as `flies(X)`."
    )

    def in_goal(span: Span) -> Span:
        first, last = span.shifted(start - len(opening))
        return Span(min(max(first, start), end), min(max(last, start), end))

    fix = problem.fix and problem.fix._replace(
        replacements=tuple(Replacement(in_goal(span), new) for span, new in problem.fix.replacements)
    )
    return problem._replace(span=in_goal(problem.span), fix=fix)
