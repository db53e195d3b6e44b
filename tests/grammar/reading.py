"""Read a source text as an author's tools do."""

from gkp_grammar.diagnosing.misreadings import warnings_in
from gkp_grammar.document import Document


def only_statement(text):
    (statement,) = Document(text).statements
    return statement


def meaning(text):
    statement = only_statement(text)
    assert statement.problem is None
    return statement.meaning


def problems(text, problog=False):
    """Errors and warnings, each with the start of its statement."""
    document = Document(text, problog=problog)
    errors = [(statement.problem, start) for statement, start in document.broken]
    return errors + [
        (found, start) for statement, start in document.suspect for found in warnings_in(statement)
    ]


def only_problem(marked, problog=False):
    """The text without its « and », and the one problem, which must stand between them, with its start."""
    text = marked.replace("«", "").replace("»", "")
    ((problem, start),) = problems(text, problog)
    first, last = problem.span.shifted(start)
    assert f"{text[:first]}«{text[first:last]}»{text[last:]}" == marked
    return text, problem, start


def fixed(text, fix, start=0):
    for span, new in sorted(fix.replacements, reverse=True):
        text = text[: start + span.start] + new + text[start + span.end :]
    return text
