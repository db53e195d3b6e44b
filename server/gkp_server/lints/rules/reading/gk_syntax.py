from collections.abc import Iterator
from functools import lru_cache

from gkp_grammar.diagnosing.gk_dialect import refused_by_gk
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import BaseLint, Finding, Related, Remark, Severity

_refusals = lru_cache(maxsize=30_000)(refused_by_gk)


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    for source in filter(lambda each: each.is_gkp, snapshot.root.sources):
        for index, statement in enumerate(source.document.statements):
            is_rule = statement.id in snapshot.inventory.notable
            for problem in (_refusals if is_rule else refused_by_gk)(statement):
                yield Remark(problem.span, problem.message, problem.fix).at(source.place_of_index(index))
            yield None
        if len(queries := source.queries) > 1:
            message = "GK does not accept a second query. Move it to a file that includes this one."
            yield Finding(queries[1], message, (Related(queries[0], "The first query"),))


LINT = BaseLint(
    name="gk-syntax",
    check=_check,
    severity=Severity.OFF,
    what="A file uses syntax that GK 1.0.10 refuses, such as a second query or `.5::`.",
    why="It means here what it says, but GK will not load the file. Turn this on if you run both.",
    example=".5::bird(tweety).",
    instead="0.5::bird(tweety).",
)
