from collections.abc import Iterator

from gkp_grammar.formatting.printer import spell
from gkp_grammar.lexing.token_list import TokenList
from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Fix, Rule, Span, Statement
from gkp_reasoner.knowledge.directed_reading import Direction, depends_on_order, directions
from gkp_server.lints.lint import Remark, StatementLint, replacing
from gkp_server.lints.phrases import shown


def _check(statement: Statement, rule: Rule) -> Iterator[Remark]:
    if len(rule.head) != 1 and depends_on_order(rule):
        (direction,) = directions(rule)
        parts = outline(statement)
        last = [each for each in parts.literals if each.literal.atom == direction.conclusion.atom][-1]
        message = (
            f"This statement has no single head, so it concludes {shown(direction.conclusion)} only because "
            "that literal is written last. In another order it would count against another atom. Write it "
            "as a rule."
        )
        # The printer would lose these.
        keeps_all = parts.annotations is None and not TokenList(statement.text).has_comments
        yield Remark(last.span, message, _as_rule(statement, rule, direction) if keeps_all else None)


def _as_rule(statement: Statement, rule: Rule, direction: Direction) -> Fix:
    text = spell(rule._replace(head=(direction.conclusion,), body=direction.premises))
    return replacing(Span(0, len(statement.text)), text, "Write it as the rule that it is read as")


LINT = StatementLint(
    name="order-dependent-clause",
    check=_check,
    what="A constraint, or a clause of negative literals, concludes whichever literal comes last.",
    why="It looks symmetric, but counts against one of its atoms only. Swapping two literals changes the "
    "numbers.",
    example="""
penguin(pingu).
0.6::flies(pingu).
:- penguin(X), flies(X).
""",
    instead="""
penguin(pingu).
0.6::flies(pingu).
-flies(X) :- penguin(X).
""",
)
