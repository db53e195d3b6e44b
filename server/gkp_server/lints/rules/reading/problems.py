"""The grammar finds these while it reads, and has their docs."""

from gkp_grammar.diagnosing.misreadings import WARNING_CODES
from gkp_grammar.diagnosing.problem_codes import PROBLEM_KINDS
from gkp_server.lints.lint import Lint, Severity

LINTS = [
    Lint(name=code, severity=Severity.WARNING if code in WARNING_CODES else Severity.ERROR, **kind._asdict())
    for code, kind in PROBLEM_KINDS.items()
]
