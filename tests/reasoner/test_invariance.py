"""An exact value survives every way of saying the same thing."""

from functools import partial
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


def when_rewritten(rewriting, program, answers, random):
    if (other := rewriting(program, random)) is None:
        return 0
    after, story = answers_in(other), f"{program.text}\n% {rewriting.__name__}\n{other.text}"
    assert rewriting is not reordered or supported(answers) <= after.keys(), story
    return compare(answers, after, story)


def when_an_instance_is_asked(program, answers, random):
    reasoner, compared = Reasoner(statements_of(program.text), SETTINGS), 0
    for key, answer in answers.items():
        if answer.bindings and "NON_GROUND" not in answer.flags and not answer.alternatives:
            (alone,) = reasoner.ask(parse_goal(answer.literal)).answers
            compared += compare({key: answer}, {key: alone}, program.text)
    return compared


def when_asked_together(program, answers, random):
    statements = statements_of(program.text)
    reasoner = Reasoner(statements, SETTINGS)
    reasoner.ask(queries_of(statements)[0], with_the_rest=True)
    return compare(answers, answers_to(reasoner, queries_of(statements)), program.text)


def when_reached_by_edits(program, answers, random):
    left_out = random.sample(program.lines, 2)
    lines = [line for line in program.lines if line not in left_out] + mixed_program(random).lines[-2:]
    document = Document(program._replace(lines=lines).text)
    story = f"{document.text}\n% edited to\n{program.text}"
    reasoner = Reasoner(document.statements, SETTINGS)
    answers_to(reasoner, queries_of(document.statements))
    reasoner.update(*document.replace_text(program.text))
    edited = answers_to(reasoner, queries_of(document.statements))
    assert supported(answers) <= edited.keys() and supported(edited) <= answers.keys(), story
    return compare(answers, edited, story)


CHECKS = (
    *(partial(when_rewritten, rewriting) for rewriting in REWRITINGS),
    when_an_instance_is_asked,
    when_asked_together,
    when_reached_by_edits,
)


def hold_invariant(seed, checks=CHECKS):
    random = Random(seed)
    program = mixed_program(random)
    answers = answers_in(program)
    if not any(answer.exact for answer in answers.values()):
        return 0
    return sum(check(program, answers, random) for check in checks)


@pytest.mark.parametrize("first", range(0, 20, 10))
def test_exact_values_survive_rewriting(first):
    assert sum(map(hold_invariant, range(first, first + 10))) > 50
