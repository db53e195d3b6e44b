from collections.abc import Iterator

from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Rule, Span, Statement
from gkp_server.lints.lint import Remark, StatementLint, replacing
from gkp_server.lints.phrases import shown


def _check(statement: Statement, rule: Rule) -> Iterator[Remark]:
    if rule.confidence == 0:
        whole = Span(0, len(statement.text))
        opposite = shown(rule.head[0].negated) if len(rule.head) == 1 else "the opposite"
        message = (
            "A confidence of 0 contributes nothing: it is no evidence against. "
            f"To deny it, conclude {opposite}. Otherwise remove the statement."
        )
        removal = replacing(whole, "", "Remove the statement")
        yield Remark(outline(statement).confidence or whole, message, suggestions=(removal,))


LINT = StatementLint(
    name="zero-confidence",
    check=_check,
    what="A statement has confidence 0.",
    why="It contributes nothing. A confidence measures support, so 0 says “no evidence”, not “false”.",
    example="0.0::flies(pingu).",
    instead="-flies(pingu).",
)
