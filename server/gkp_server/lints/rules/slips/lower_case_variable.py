import re
from collections.abc import Iterator

from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Fix, Replacement
from gkp_grammar.terms import subterms
from gkp_reasoner.knowledge.unification import unify
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.analysis.uses import literals_at, mentions_of, spans_of
from gkp_server.lints.lint import BaseLint, Finding, Remark
from gkp_server.lints.phrases import quoted
from gkp_server.navigation.indexing.index import indexing
from gkp_server.navigation.indexing.names import rule_of
from gkp_server.workspace.source import Place

_WORD = re.compile(r"[a-z]\w*")


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    suspects: dict[str, list[Place]] = {}
    for place in snapshot.statements:
        rule = rule_of(place.meaning)
        if rule and rule.body and place.source.is_gkp:
            in_head = {
                arg
                for head in rule.head
                for arg in head.args
                if isinstance(arg, str) and _WORD.fullmatch(arg)
            }
            premises = (
                each for each in literals_at(place)[len(rule.head) :] if each.predicate.isidentifier()
            )
            for word in sorted(
                in_head.intersection(subterms([arg for each in premises for arg in each.args]))
                if in_head
                else ()
            ):
                suspects.setdefault(word, []).append(place)
        yield None
    if suspects:
        yield from indexing(snapshot.root.sources)
    for word, places in suspects.items():
        own = {place.id for place in places}
        # If any other statement names it, or a premise can hold of it, it is one thing.
        if all(each.id in own for each in mentions_of(snapshot, word)) and not any(
            _may_hold(snapshot, place, word) for place in places
        ):
            yield from (_finding(place, word) for place in places)
        yield None


def _may_hold(snapshot: Snapshot, place: Place, word: str) -> bool:
    """Whether every premise that has the word meets a statement that holds of anything there."""
    rule = rule_of(place.meaning)
    premises = [each for each in (rule.body if rule else ()) if word in each.args]
    return bool(premises) and all(
        any(
            not clause.goals and unify(premise.args, clause.pattern, {})
            for clause in snapshot.base.clauses_for(premise)
        )
        for premise in premises
    )


def _finding(place: Place, word: str) -> Finding:
    assert place.statement is not None
    spans = [each.span for each in outline(place.statement).symbols if each[:2] == ("constant", word)]
    variable = word[0].upper() + word[1:]
    message = (
        f"{quoted(word)} starts with a small letter, so it is one particular thing, of which nothing else "
        f"speaks. For a variable, write {quoted(variable)}."
    )
    fix = Fix(f"Write {variable}", tuple(Replacement(span, variable) for span in spans))
    return Remark(spans[0], message, suggestions=() if variable in spans_of(place.statement) else (fix,)).at(
        place
    )


LINT = BaseLint(
    name="lower-case-variable",
    check=_check,
    about_absence=True,
    what="A word with a small letter stands in both the head and a premise of a rule, and nowhere else.",
    why="It is a constant, so the rule is about one thing with that name, and applies to no other.",
    example="""
bird(tweety).
flies(x) :- bird(x).
""",
    instead="""
bird(tweety).
flies(X) :- bird(X).
""",
)
