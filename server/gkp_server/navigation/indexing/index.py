"""Which statements of a file mention a name, kept up to date through edits.

A file is cut into blocks of statements, each with a summary of its names. A block begins wherever a
statement's id is a multiple of the block size, so the cuts move with the statements, and an edit leaves
all blocks but its own as they were. Broken statements have no meaning, and so are in no summary.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from enum import IntEnum, auto
from itertools import chain, count, groupby
from typing import NamedTuple
from weakref import WeakKeyDictionary

from gkp_grammar.goals import as_written
from gkp_grammar.statements import Directive, Meaning, Rule, Statement
from gkp_grammar.terms import Compound, subterms
from gkp_server.navigation.indexing.names import (
    Name,
    directions_of,
    is_fact,
    literals_of,
    predicate_of,
    rule_of,
)
from gkp_server.workspace.source import Source

# A file with more statements gets only what is near the cursor, or a summary, after each keystroke.
MANY_STATEMENTS = 1000

_BLOCK_SIZE = 256


class Role(IntEnum):
    """What a statement is to a predicate, in the directed reading."""

    FACT_FOR = auto()
    FACT_AGAINST = auto()
    RULE_FOR = auto()
    RULE_AGAINST = auto()
    PREMISE = auto()  # or an exception
    GOAL = auto()  # of a query or an observation
    DECLARED = auto()


FACTS = (Role.FACT_FOR, Role.FACT_AGAINST)
RULES = (Role.RULE_FOR, Role.RULE_AGAINST)
CONCLUSIONS = (*FACTS, *RULES)


class Run(NamedTuple):
    """Consecutive statements that conclude the same predicate first, or one that concludes none."""

    predicate: Name | None
    start: int
    stop: int


class _Block:
    """Positions count from the block's first statement."""

    def __init__(self, statements: list[Statement]) -> None:
        self.statements = statements
        self.predicates: dict[Name, defaultdict[Role, list[int]]] = {}
        self.terms: dict[Name, None] = {}  # functors and classes
        self.labelled: list[int] = []
        self._constants: dict[str, None] = {}
        subjects = list(map(self._read, count(), statements))
        self.runs = [(subject, len(list(run))) for subject, run in groupby(subjects)]
        # Constants can be as many as statements: a tuple is small, and a string is quick to search.
        self.constants = tuple(self._constants)
        self.folded_constants = "\0".join(("", *self.constants, "")).casefold()
        self._constants.clear()

    def _read(self, position: int, statement: Statement) -> Name | None:
        meaning = statement.meaning
        roles = _roles(meaning)
        for predicate, role in roles:
            if (by_role := self.predicates.get(predicate)) is None:
                by_role = self.predicates[predicate] = defaultdict(list)
            by_role[role].append(position)
        for literal in literals_of(meaning):
            for argument in literal.args:
                if isinstance(argument, str):
                    self._constants[argument] = None
                elif isinstance(argument, Compound):
                    self._read_compound(argument)
        if (rule := rule_of(meaning)) is None:
            return None
        for exception in rule.exceptions:
            if exception.priority.taxon is not None:
                self.terms[Name("class", exception.priority.taxon)] = None
        if rule.name is not None:
            self.labelled.append(position)
        return roles[0][0] if rule.head else None

    def _read_compound(self, compound: Compound) -> None:
        for term in subterms([compound]):
            if isinstance(term, str):
                self._constants[term] = None
            elif isinstance(term, Compound):
                self.terms[Name("functor", term.functor, len(term.args))] = None

    def positions(self, name: Name, roles: Iterable[Role]) -> list[int]:
        if name.kind == "predicate":
            return sorted({at for role in roles for at in self.predicates[name].get(role, ())})
        if name in self.terms or (name.kind == "constant" and name.text in self.constants):
            return [at for at, statement in enumerate(self.statements) if _has_term(statement, name)]
        return []


def _roles(meaning: Meaning | None) -> list[tuple[Name, Role]]:
    """Distinct, and the conclusions first."""
    if isinstance(meaning, Rule) and is_fact(meaning):
        head = as_written(meaning.head[0])
        return [(predicate_of(head), FACTS[not head.positive])]
    if rule_of(meaning) is None:
        role = Role.DECLARED if isinstance(meaning, Directive) else Role.GOAL
        return list(dict.fromkeys((predicate_of(goal), role) for goal in literals_of(meaning)))
    directed = directions_of(meaning)
    concluded = [(predicate_of(each.conclusion), RULES[not each.conclusion.positive]) for each in directed]
    premises = [premise for each in directed for premise in each.premises]
    return list(dict.fromkeys([*concluded, *((predicate_of(each), Role.PREMISE) for each in premises)]))


def _has_term(statement: Statement, name: Name) -> bool:
    meaning = statement.meaning
    if name.kind == "class":
        exceptions = rule.exceptions if (rule := rule_of(meaning)) else ()
        return any(exception.priority.taxon == name.text for exception in exceptions)
    terms = subterms([argument for literal in literals_of(meaning) for argument in literal.args])
    if name.kind == "constant":
        return name.text in terms
    return any(isinstance(term, Compound) and (term.functor, len(term.args)) == name[1:] for term in terms)


class FileIndex:
    """Positions are those of `document.statements`, and come in ascending order."""

    def __init__(self) -> None:
        self._revision = -1
        self._blocks: list[tuple[int, _Block]] = []
        self._by_first: dict[Statement, _Block] = {}

    def update(self, source: Source) -> Iterator[None]:
        """Pauses after each block that it had to read. The source may be edited during a pause."""
        while self._revision != source.revision:
            revision, statements = source.revision, source.document.statements
            blocks, start = [], 0
            while revision == source.revision and start < len(statements):
                block = self._by_first.get(statements[start])
                if block is None or not _still_stands(block, statements, start):
                    stop = next(at for at in range(start + 1, len(statements) + 1) if _is_cut(statements, at))
                    block = self._by_first[statements[start]] = _Block(statements[start:stop])
                    yield
                blocks.append((start, block))
                start += len(block.statements)
            if revision == source.revision:
                self._revision, self._blocks = revision, blocks
                self._by_first = {block.statements[0]: block for _, block in blocks}

    def positions(self, name: Name, *roles: Role, within: range | None = None) -> Iterator[int]:
        """The statements that mention a name; for a predicate, in one of the roles if any is given."""
        for start, block in self._blocks:
            if name.kind == "predicate" and name not in block.predicates:
                continue
            if within is None or (start < within.stop and within.start < start + len(block.statements)):
                found = (start + at for at in block.positions(name, roles or Role))
                yield from found if within is None else filter(within.__contains__, found)

    def counts(self, predicate: Name) -> Counter[Role]:
        counts: Counter[Role] = Counter()
        for _, block in self._blocks:
            if by_role := block.predicates.get(predicate):
                for role, positions in by_role.items():
                    counts[role] += len(positions)
        return counts

    def predicates(self) -> Collection[Name]:
        return dict.fromkeys(chain.from_iterable(block.predicates for _, block in self._blocks))

    def terms(self) -> Iterable[Name]:
        """The functors, and the classes of priorities."""
        return dict.fromkeys(chain.from_iterable(block.terms for _, block in self._blocks))

    def first_conclusions(self) -> Iterator[tuple[Name, int]]:
        """Each predicate that is concluded, with its first statement."""
        seen: set[Name] = set()
        for start, block in self._blocks:
            for predicate in [predicate for predicate in block.predicates if predicate not in seen]:
                if found := block.positions(predicate, CONCLUSIONS):
                    seen.add(predicate)
                    yield predicate, start + found[0]

    def constants(self, part: str) -> Iterator[str]:
        """Those that equal `part`, then start with it, then contain it, in any case and with repeats."""
        part = part.casefold()
        for sought in (f"\0{part}\0", f"\0{part}", part):
            for _, block in self._blocks:
                if sought in block.folded_constants:
                    yield from (each for each in block.constants if sought in f"\0{each.casefold()}\0")

    def labelled(self) -> Iterator[int]:
        """The statements that have a name of their own."""
        return (start + at for start, block in self._blocks for at in block.labelled)

    def runs(self) -> Iterator[Run]:
        subject, start, stop = None, 0, 0
        for following, length in chain(
            chain.from_iterable(each.runs for _, each in self._blocks), [(None, 0)]
        ):
            if subject is None:
                yield from (Run(None, at, at + 1) for at in range(start, stop))
                start = stop
            elif following != subject:
                yield Run(subject, start, stop)
                start = stop
            subject, stop = following, stop + length


def _is_cut(statements: list[Statement], position: int) -> bool:
    return position == len(statements) or statements[position].id % _BLOCK_SIZE == 0


def _still_stands(block: _Block, statements: list[Statement], start: int) -> bool:
    stop = start + len(block.statements)
    return statements[start:stop] == block.statements and _is_cut(statements, stop)


_INDEXES: WeakKeyDictionary[Source, FileIndex] = WeakKeyDictionary()


def indexing(sources: Iterable[Source]) -> Iterator[None]:
    """Bring indexes up to date in small steps, between which a server can do other work."""
    for source in sources:
        if source not in _INDEXES:
            _INDEXES[source] = FileIndex()
        yield from _INDEXES[source].update(source)


def index_of(source: Source) -> FileIndex:
    for _ in indexing([source]):
        pass
    return _INDEXES[source]
