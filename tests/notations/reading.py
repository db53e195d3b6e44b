"""Read a text in another notation, and look at it as GKP."""

import re

from gkp_grammar.formatting.printer import spell
from gkp_grammar.notations import read


def as_gkp_text(text, suffix):
    """A line for each statement, without the digests of generated names. A broken one shows its fault."""
    lines = []
    for statement, start in read(text, suffix):
        assert text[start : start + len(statement.text)] == statement.text
        if statement.problem:
            lines.append(f"! {statement.text[slice(*statement.problem.span)]}")
        else:
            lines.append(re.sub(r"_[0-9a-f]{12}_", "", spell(statement.meaning)))
    return "\n".join(lines)


def only_problem(text, suffix):
    """The text that the one problem marks, and the problem."""
    ((statement, _),) = [placed for placed in read(text, suffix) if placed.statement.problem]
    return statement.text[slice(*statement.problem.span)], statement.problem
