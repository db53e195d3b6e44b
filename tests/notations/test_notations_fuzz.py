import re
from random import Random

import pytest

from tests.notations.invariants import SAMPLES, check

STRAY = ['"', "'", "\\", "/*", "*/", "\r", "\u2028", "é", "\x01", "9" * 1100, "1e999", "null", "?:", "-", "."]


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damaged_text_gives_statements_and_placed_problems(suffix):
    assert not any(statement.problem for statement, _ in check(SAMPLES[suffix], suffix))
    pieces = re.findall(r'"[^"]*"|\w+|\s+|.', SAMPLES[suffix])
    messages = set()
    for seed in range(150):
        random, damaged = Random(seed), list(pieces)
        for _ in range(random.randint(1, 4)):
            at = random.randrange(len(damaged))
            new = random.choices(random.choice((pieces, pieces, STRAY)), k=random.randrange(3))
            damaged[at : at + random.randrange(3)] = new
        found = check("".join(damaged), random.choice((suffix, suffix, "")))
        messages.update(statement.problem.message for statement, _ in found if statement.problem)
    assert len(messages) > 20
