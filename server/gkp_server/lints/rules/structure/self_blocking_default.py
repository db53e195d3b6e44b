from collections.abc import Iterator

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Rule, Statement
from gkp_server.lints.lint import Remark, StatementLint, replacing
from gkp_server.lints.phrases import shown


def _check(statement: Statement, rule: Rule) -> Iterator[Remark]:
    for literal, priority in rule.exceptions:
        is_conclusion = rule.head == (literal,)
        # A ranked check leaves out weaker defaults, so it can fail where the same premise holds.
        if is_conclusion or (literal in rule.body and not priority.ranked):
            span = next(
                each.span
                for each in outline(statement).literals
                if (each.place, each.literal) == ("exception", literal)
            )
            message = (
                f"The exception {shown(literal)} is this default's own "
                f"{'conclusion' if is_conclusion else 'premise'}, so the default blocks itself and "
                f"contributes nothing. To give way to evidence against, write {shown(literal.negated)}."
            )
            opposite = spell_literal(literal.negated)
            yield Remark(span, message, suggestions=(replacing(span, opposite, f"Write {opposite}"),))
            return


LINT = StatementLint(
    name="self-blocking-default",
    check=_check,
    what="A default's exception is its own conclusion, or one of its premises.",
    why="It is blocked wherever it would apply, so it contributes nothing. Most often a `-` is missing.",
    example="""
bird(tweety).
flies(X) :- bird(X), unless(flies(X)).
""",
    instead="""
bird(tweety).
flies(X) :- bird(X), unless(-flies(X)).
""",
)
