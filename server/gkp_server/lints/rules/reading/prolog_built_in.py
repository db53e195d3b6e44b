from collections.abc import Iterator

from gkp_grammar.built_ins.unsupported import why_unsupported
from gkp_reasoner.knowledge.linking import Target
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.analysis.uses import unmet_uses
from gkp_server.lints.lint import BaseLint, Finding, Severity
from gkp_server.lints.phrases import predicate


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    for use in (yield from snapshot.shared(unmet_uses)):
        literal = use.literal
        if literal.positive and snapshot.target(use.statement, literal) is Target.UNSUPPORTED:
            reason = why_unsupported(literal.predicate, len(literal.args), library=True)
            yield Finding(use.place, f"{predicate(literal)} {reason}.")
        yield None


LINT = BaseLint(
    name="prolog-built-in",
    check=_check,
    about_absence=True,
    severity=Severity.ERROR,
    what="A built-in of Prolog that is not run here, such as `findall`, `assert` or `var`, is called.",
    why="An answer that reaches it has no exact value. A base that defines a predicate of that name "
    "keeps its own.",
    example="""
guest(ann).
guests(All) :- findall(X, guest(X), All).
""",
    instead="""
guest(ann).
guests([ann]).
""",
)
