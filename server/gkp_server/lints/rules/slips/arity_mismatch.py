from collections.abc import Iterator
from itertools import islice

from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.statements import StatementId
from gkp_grammar.terms import HIDDEN
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.knowledge.linking import Target
from gkp_server.lints.analysis.snapshot import Snapshot, place_of
from gkp_server.lints.analysis.uses import literals_at
from gkp_server.lints.lint import MOST_RELATED, BaseLint, Finding, Related
from gkp_server.lints.phrases import quoted
from gkp_server.presentation.wording import counted
from gkp_server.workspace.source import Place


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    users: dict[str, dict[int, set[StatementId]]] = {}
    for _, name, arity in list(snapshot.base.definitions):
        users.setdefault(name, {}).setdefault(arity, set())
        yield None
    for place in snapshot.statements:
        for literal in literals_at(place):
            if not is_built_in(literal) and snapshot.target(place, literal) is not Target.LIBRARY:
                users.setdefault(literal.predicate, {}).setdefault(len(literal.args), set()).add(place.id)
        yield None
    for name in sorted(name for name, arities in users.items() if len(arities) > 1 and name[:1] != HIDDEN):
        yield from _findings(snapshot, name, users[name])


def _findings(snapshot: Snapshot, name: str, users: dict[int, set[StatementId]]) -> Iterator[Finding | None]:
    """The usual arity is one that is concluded, then the most frequent, then the first."""
    concluded = set()
    for arity, statements in users.items():
        for positive in (True, False):
            if definition := snapshot.base.definitions.get((positive, name, arity)):
                concluded.add(arity)
                statements.update(definition.statements)
        yield None
    places = {
        arity: list(islice(snapshot.in_text_order(each), MOST_RELATED + 1)) for arity, each in users.items()
    }
    files = {source: at for at, source in enumerate(snapshot.root.sources)}
    usual, *odd = sorted(
        users,
        key=lambda n: (n not in concluded, -len(users[n]), files[places[n][0].source], places[n][0].span, n),
    )
    for arity in odd:
        first, *others = (_written(place, name, arity) for place in places[arity])
        message = (
            f"{quoted(spell_name(name))} has {counted(arity, 'argument')} here and {usual} elsewhere. Those "
            "are two unrelated predicates, so neither gives any support to the other. Correct the "
            "arguments, or rename one."
        )
        related = [
            Related(_written(places[usual][0], name, usual), f"It has {counted(usual, 'argument')} here")
        ]
        related += [Related(place, f"It has {arity} here too") for place in others]
        yield Finding(first, message, tuple(related), causes=frozenset(users[arity]))


def _written(place: Place, name: str, arity: int) -> Place:
    return place_of(
        place, next(each for each in literals_at(place) if (each.predicate, len(each.args)) == (name, arity))
    )


LINT = BaseLint(
    name="arity-mismatch",
    check=_check,
    what="One name is used as a predicate with different numbers of arguments.",
    why="They are unrelated predicates, so a fact of one never meets a premise of the other.",
    example="""
parent(ann, bob).
mother(X) :- parent(X).
""",
    instead="""
parent(ann, bob).
mother(X) :- parent(X, _).
""",
)
