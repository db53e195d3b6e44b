"""Where predicates are needed, and how often each variable of a rule is written."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias

from gkp_grammar.lexing.words import VARIABLE
from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Fix, Literal, Replacement, Rule, Span, Statement
from gkp_grammar.terms import Variable, subterms
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.knowledge.directed_reading import directions
from gkp_server.lints.analysis.snapshot import Snapshot, place_of
from gkp_server.lints.lint import MOST_RELATED, Related
from gkp_server.lints.steps import Steps
from gkp_server.navigation.indexing.names import literals_of
from gkp_server.workspace.source import Place

# A case is a literal that a clause such as `p | -q` needs refuted.
Role: TypeAlias = OneOf["premise", "case", "exception", "goal"]

# GK's `'?:any name'` is a variable too, but not one that a fix could spell.
_is_plain = re.compile(rf"(?!_){VARIABLE}").fullmatch


class Use(NamedTuple):
    statement: Place
    literal: Literal
    role: Role

    @property
    def place(self) -> Place:
        return place_of(self.statement, self.literal, self.part)

    @property
    def part(self) -> str:
        return {"premise": "body", "case": "head"}.get(self.role, self.role)


def unmet_uses(snapshot: Snapshot) -> Steps[list[Use]]:
    """The uses of predicates that nothing concludes with that sign."""
    unmet = []
    for place, literal, role in _uses(snapshot):
        name = literal.predicate
        if not (
            snapshot.concludes(literal)
            or is_built_in(literal)
            or name[:1] == "$"
            or snapshot.is_excused(name)
        ):
            unmet.append(Use(place, literal, role))
        yield
    return unmet


def grouped(uses: Iterable[Use], key: Callable[[Literal], Hashable]) -> Iterable[list[Use]]:
    """One cause gives one warning in each file."""
    groups: dict[Hashable, list[Use]] = {}
    for use in uses:
        groups.setdefault((use.statement.source, key(use.literal)), []).append(use)
    return groups.values()


def other_uses(uses: list[Use]) -> tuple[Related, ...]:
    return tuple(Related(use.place, "It is also used here") for use in uses[1 : MOST_RELATED + 1])


def _uses(snapshot: Snapshot) -> Iterator[tuple[Place, Literal, Role]]:
    for place, rule in snapshot.rules:
        if not rule.confidence:
            continue
        needed = rule.body
        cases: tuple[Literal, ...] = ()
        if len(rule.head) != 1:
            # The cases of a disjunction are premises of each other, but the author need not refute any.
            concluded = {conclusion for conclusion, _ in directions(rule)}
            needed = tuple(each for each in rule.body if each.negated not in concluded)
            cases = tuple(each.negated for each in rule.head if each not in concluded)
        for literal in needed:
            yield place, literal, "premise"
        for literal in cases:
            yield place, literal, "case"
        for exception in rule.exceptions:
            yield place, exception.literal, "exception"
    for query in snapshot.queries:
        yield from ((query, goal, "goal") for goal in query.query.goals)


def variable_counts(literals: Iterable[Literal]) -> Counter[Variable]:
    """Without those whose underscore says that they stand alone on purpose."""
    terms = subterms([arg for literal in literals for arg in literal.args])
    return Counter(term for term in terms if isinstance(term, Variable) and _is_plain(term.name))


def literals_at(place: Place) -> tuple[Literal, ...]:
    """Of a rule or a query."""
    meaning = place.statement and place.statement.meaning
    return literals_of(meaning) if isinstance(meaning, Rule) else place.query.goals


def spans_of(statement: Statement) -> dict[str, list[Span]]:
    """Where each variable is written."""
    spans: dict[str, list[Span]] = {}
    for symbol in outline(statement).symbols:
        if symbol.kind == "variable" and (symbol.name[0] == "_" or _is_plain(symbol.name)):
            spans.setdefault(symbol.name, []).append(symbol.span)
    return spans


def renaming(spans: dict[str, list[Span]], old: str, new: str) -> Fix:
    return Fix(f"Rename {old} to {new}", tuple(Replacement(span, new) for span in spans[old]))
