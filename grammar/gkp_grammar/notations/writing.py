"""Write a statement in GKP or JSON-LD-LOGIC.

Each notation reserves some names and has no way to quote them. So what is written is read back, and
refused unless it says the same.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Hashable, Iterable

from gkp_grammar.formatting.printer import spell
from gkp_grammar.notations.formulas import STATEMENT_ROLES
from gkp_grammar.notations.json_file import read_json
from gkp_grammar.parsing.parser import parse_statement
from gkp_grammar.statements import Literal, Meaning, Priority, Query, Rule, Unless
from gkp_grammar.terms import LIST, NIL, Compound, Term, Variable, subterms
from gkp_grammar.trampoline import Recursive, trampoline


def as_gkp(meaning: Rule | Query) -> str | None:
    """None if GKP cannot say it."""
    if isinstance(meaning, Rule) and meaning.role == "axiom":
        meaning = meaning._replace(role=None)
    text = spell(meaning)
    is_empty_clause = isinstance(meaning, Rule) and not any(meaning[:3])  # it is spelled as `:- 0 = 0`
    return text if is_empty_clause or _gist(parse_statement(text).meaning) == _gist(meaning) else None


def as_json(meaning: Rule | Query) -> str | None:
    """One item of the list of statements. None if JSON-LD-LOGIC cannot say it."""
    if isinstance(meaning, Query):
        text = f'{{"@question": {_joined(map(_literal, meaning.goals), "&")}}}'
    else:
        notes = {
            "@name": meaning.name,
            "@role": meaning.role if meaning.role in STATEMENT_ROLES else None,
            "@confidence": meaning.confidence if meaning.confidence != 1 else None,
        }
        members = "".join(f'"{key}": {_scalar(note)}, ' for key, note in notes.items() if note is not None)
        text = f'{{{members}"@logic": {_rule(meaning)}}}' if members else _rule(meaning)
    read_back = [_gist(placed.statement.meaning) for placed in read_json(f"[{text}]")]
    return text if read_back == [_gist(meaning)] else None


def _gist(meaning: Meaning | None) -> object:
    """All but the order of the literals and the names of the variables."""
    if isinstance(meaning, Rule):
        exceptions = Counter((_flat(literal), priority) for literal, priority in meaning.exceptions)
        return Counter(map(_flat, meaning.literals)), exceptions, meaning.confidence
    return list(map(_flat, meaning.goals)) if isinstance(meaning, Query) else None


def _flat(literal: Literal) -> Hashable:
    def symbol(term: Term) -> Hashable:
        if isinstance(term, Compound):
            return term.functor, len(term.args)
        return None if isinstance(term, Variable) else repr(term)

    return literal.positive, literal.predicate, *map(symbol, subterms(literal.args))


def _rule(rule: Rule) -> str:
    """A rule with a head is an implication, which keeps its direction."""
    exceptions = list(map(_exception, rule.exceptions))
    if rule.head and rule.body:
        conclusions = _joined([*map(_literal, rule.head), *exceptions], "|")
        return _list([_joined(map(_literal, rule.body), "&"), '"=>"', conclusions])
    alternatives = [*map(_literal, rule.literals), *exceptions]
    return _list(alternatives) if len(alternatives) > 1 else _joined(alternatives or ["false"], "|")


def _exception(exception: Unless) -> str:
    atom = _literal(exception.literal.atom)
    literal = atom if exception.literal.positive else _list(['"$not"', atom])
    return _list(['"$block"', _priority(exception.priority), literal])


def _priority(priority: Priority) -> str:
    if priority.taxon is None:
        return str(priority.rank)
    return _list(map(_scalar, ["$", priority.taxon, *[priority.rank] * (priority.rank > 0)]))


def _literal(literal: Literal) -> str:
    predicate = literal.predicate if literal.positive else f"-{literal.predicate}"
    return _list([_scalar(predicate), *trampoline(_terms(literal.args))])


def _terms(terms: Iterable[Term]) -> Recursive[list[str]]:
    written = []
    for term in terms:
        if not isinstance(term, Compound):
            written.append(_scalar(f"?:{term.name}" if isinstance(term, Variable) else term))
            continue
        items: list[Term] = []
        tail: Term = term
        while isinstance(tail, Compound) and tail.functor == LIST and len(tail.args) == 2:
            item, tail = tail.args
            items.append(item)
        if items:
            *parts, last = yield _terms([*items, tail])
            opening = "".join(f'["{LIST}", {part}, ' for part in parts)
            is_flat = tail == NIL and not any(isinstance(item, Compound) for item in items)
            written.append(f'{{"@list": {_list(parts)}}}' if is_flat else opening + last + "]" * len(parts))
        else:
            written.append(_list([_scalar(term.functor), *(yield _terms(term.args))]))
    return written


def _scalar(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _joined(formulas: Iterable[str], connective: str) -> str:
    first, *others = formulas
    return _list([f', "{connective}", '.join([first, *others])]) if others else first
