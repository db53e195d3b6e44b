"""The workspace finds these while it reads a table."""

from gkp_grammar.tables.facts import BAD_ROW
from gkp_server.lints.lint import Lint, Severity

LINTS = [
    Lint(
        name=BAD_ROW,
        severity=Severity.ERROR,
        language="csv",
        what="A row of a table cannot be read: it has a cell too many, a stray quote, a wrong confidence, "
        "or a number that reads two ways.",
        why="The row is left out, and answers that use the table are not exact. The error stands on the row "
        "and on the include.",
        example="name,town\nann,Paris, Texas",
        instead='name,town\nann,"Paris, Texas"',
    ),
    Lint(
        name="empty-cell",
        language="csv",
        what="Rows of a table give no fact, because a cell that is used is empty or NULL.",
        why="An empty cell is no value. To keep the rest of such rows, include the table a second time with "
        "fewer `columns`.",
        example="name,town\nann,\nbob,Paris",
        instead="name,town\nann,unknown\nbob,Paris",
    ),
    Lint(
        name="doubtful-header",
        language="csv",
        what="The row that was taken for a table's header holds a number.",
        why="If the table has no header, its first fact is lost. The option `header` settles it.",
        example="ann,31\nbob,45",
        instead="name,age\nann,31\nbob,45",
    ),
]
