"""The workspace finds this while it settles how to read a file."""

from gkp_server.lints.lint import Lint

LINT = Lint(
    name="two-readings",
    what="A `.pl` file could be GKP or ProbLog, and the two would read it differently.",
    why='It is read as GKP, where `1 - 2` is -1 and `"a"` is `a`. Name it `.gkp` or `.problog` to say '
    "which is meant.",
    example="score(3 - 1).",
    instead="score(3, 1).",
    language="prolog",
)
