"""An exact value survives every way of saying the same thing."""

from random import Random

import pytest

from gkp_grammar import Document, parse_goal
from gkp_reasoner import Reasoner, Settings
from tests.reasoner.asking import queries_of, statements_of
from tests.reasoner.mixed_programs import REWRITINGS, mixed_program, reordered

SETTINGS = Settings(seconds=1)


def answers_to(reasoner, queries):
    reports = [reasoner.ask(query) for query in queries]
    for answer in (answer for report in reports for answer in report.answers):
        assert answer.exact or set(answer.flags) - {"CONTESTED"}, answer
    return {(report.query, answer.literal): answer for report in reports for answer in report.answers}


def answers_in(program):
    statements = statements_of(program.text)
    return answers_to(Reasoner(statements, SETTINGS), queries_of(statements))


def supported(answers):
    return {key for key, answer in answers.items() if answer.exact and answer.components.support_for}


def compare(before, after, story):
    """Gives how many values were exact both times."""
    both = [key for key, answer in before.items() if answer.exact and key in after and after[key].exact]
    for key in both:
        assert after[key].components == pytest.approx(before[key].components, abs=1e-9), f"{key}\n{story}"
    return len(both)


def hold_invariant(seed, rewritings=REWRITINGS):
    random = Random(seed)
    program = mixed_program(random)
    answers, compared = answers_in(program), 0
    if not any(answer.exact for answer in answers.values()):
        return 0
    for rewriting in rewritings:
        if other := rewriting(program, random):
            story = f"{program.text}\n% {rewriting.__name__}\n{other.text}"
            after = answers_in(other)
            compared += compare(answers, after, story)
            if rewriting is reordered:
                assert supported(answers) <= after.keys(), story

    reasoner = Reasoner(statements_of(program.text), SETTINGS)
    for key, answer in answers.items():
        if answer.bindings and "NON_GROUND" not in answer.flags and not answer.alternatives:
            (alone,) = reasoner.ask(parse_goal(answer.literal)).answers
            compared += compare({key: answer}, {key: alone}, program.text)

    lines = random.sample(program.lines, len(program.lines) - 2) + mixed_program(random).lines[-2:]
    document = Document(
        program._replace(lines=sorted(lines, key=lambda line: [*program.lines, line].index(line))).text
    )
    story, reasoner = f"{document.text}\n% edited to\n{program.text}", Reasoner(document.statements, SETTINGS)
    answers_to(reasoner, queries_of(document.statements))
    reasoner.update(*document.replace_text(program.text))
    edited = answers_to(reasoner, queries_of(document.statements))
    assert supported(answers) <= edited.keys() and supported(edited) <= answers.keys(), story
    return compared + compare(answers, edited, story)


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_exact_values_survive_rewriting(first):
    assert sum(map(hold_invariant, range(first, first + 10))) > 50
