"""Whatever the text, nothing raises, nothing is dropped, and every span lies inside its statement."""

import random

import pytest

from gkp_grammar.diagnosing.gk_dialect import refused_by_gk
from gkp_grammar.diagnosing.misreadings import warnings_in
from gkp_grammar.diagnosing.problem_codes import PROBLEM_KINDS
from gkp_grammar.document import Document
from gkp_grammar.formatting.printer import spell
from gkp_grammar.parsing.outline import outline
from gkp_grammar.parsing.parser import parse_goal, parse_statement
from gkp_grammar.statements import Problem
from tests.grammar.generated_text import DEBRIS, damaged, knowledge_base


def check_problem(problem, text):
    assert problem.code in PROBLEM_KINDS or problem.code == "gk-syntax"
    assert problem.message.isprintable()
    assert len(problem.message) < 300
    for start, end in (
        problem.span,
        *(span for span, _ in (problem.fix.replacements if problem.fix else ())),
    ):
        assert 0 <= start <= end <= len(text)


def check_text(text):
    document = Document(text)
    uncovered = list(text)
    for start, part in (
        *zip(document.starts, (s.text for s in document.statements), strict=True),
        *document.comments,
    ):
        assert part
        assert text.startswith(part, start)
        uncovered[start : start + len(part)] = " " * len(part)
    assert not "".join(uncovered).replace("\ufeff", "").replace("\u200b", "").strip()

    for statement in document.statements:
        assert (statement.meaning is None) != (statement.problem is None)
        if statement.problem:
            check_problem(statement.problem, statement.text)
            assert statement.problem.span.start < statement.problem.span.end
            continue
        for warning in (*warnings_in(statement), *refused_by_gk(statement)):
            check_problem(warning, statement.text)
        assert outline(statement).symbols
        spelled = spell(statement.meaning)
        assert spell(parse_statement(spelled).meaning) == spelled

    if isinstance(goal := parse_goal(text), Problem):
        check_problem(goal, text)


@pytest.mark.parametrize("seed", range(5))
def test_damaged_text(seed):
    rng = random.Random(seed)
    for _ in range(80):
        check_text(damaged(rng, knowledge_base(rng, 3), rng.randint(1, 8)))


@pytest.mark.parametrize("seed", range(5))
def test_debris(seed):
    rng = random.Random(seed)
    for _ in range(300):
        check_text("".join(rng.choices([*DEBRIS, "a", "p(", ")."], k=rng.randint(0, 12))))
