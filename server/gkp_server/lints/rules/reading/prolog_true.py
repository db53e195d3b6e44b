from collections.abc import Iterator

from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.analysis.uses import grouped, is_bare_true, missing_library, unmet_uses
from gkp_server.lints.lint import BaseLint, Finding


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    unmet = yield from snapshot.shared(unmet_uses)
    for uses in grouped(filter(is_bare_true, unmet), lambda literal: literal):
        yield missing_library(uses, "`true` is an ordinary atom here, so this rule never applies.")


LINT = BaseLint(
    name="prolog-true",
    check=_check,
    about_absence=True,
    what="`true` is used as a premise, without the library.",
    why="As in GK it is an ordinary atom, so the rule applies only if some statement concludes `true`.",
    example="sunny :- true.",
    instead="sunny.",
)
