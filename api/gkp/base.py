"""A knowledge base that Python code loads, adds to and asks."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, TypedDict, Unpack

from gkp.answers import Answers, Explanation
from gkp.errors import Error
from gkp.rows import table_of, term_of
from gkp_grammar.built_ins.prolog import as_problog_number
from gkp_grammar.parsing.parser import parse_goal
from gkp_grammar.statements import Problem, Query
from gkp_grammar.tables.cells import Unusable
from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.knowledge.unification import instantiate
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.settings import Cycles, Model, Settings
from gkp_server.cli.explain import explained
from gkp_server.limits import MAX_SECONDS
from gkp_server.workspace.disk.files import Unreadable
from gkp_server.workspace.faults import reading_faults
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Place, Source
from gkp_server.workspace.taxonomies import read_taxonomy
from gkp_server.workspace.workspace import Workspace

_GOAL, _SETTINGS = "<goal>", "<settings>"


class Options(TypedDict, total=False):
    model: str
    seconds: float
    pairing: bool
    exception_limit: float
    cycles: str
    envelope: bool
    taxonomy: str | os.PathLike[str]


def load(path: str | os.PathLike[str], *more: str | os.PathLike[str], **settings: Unpack[Options]) -> Base:
    """The files as one knowledge base, with their includes and tables, and the first one's gkp.toml."""
    workspace = Workspace([Path.cwd()])
    workspace.homes += [Path(each).absolute() for each in (path, *more)]
    entries = [workspace.load(Path(each), os.fspath(each)) for each in (path, *more)]
    for entry in entries:
        if failure := entry.failure:
            raise Error(failure.message, entry.name, failure.line, failure.column)
    if (project := workspace.project_file(entries[0])) and project.faults:
        raise _error(project.faults[0].place, project.faults[0].message)
    base = Base(**{"cycles": workspace.cycles(entries[0], None), **settings})  # type: ignore[arg-type]
    base._workspace = workspace
    base._add(*entries)
    return base


def parse(text: str, **settings: Unpack[Options]) -> Base:
    """A knowledge base from text. Its includes count from the current folder."""
    base = Base(**settings)
    base.add(text)
    return base


class Addition:
    """What one call added, to be given to `Base.remove`."""

    def __init__(self, sources: list[Source]) -> None:
        self._sources = sources

    def __repr__(self) -> str:
        count = sum(len(source.document.statements) for source in self._sources)
        return f"<gkp.Addition of {count:,} statement{'' if count == 1 else 's'}>"


class Base:
    """Use it from one thread at a time. A call that raises `Error` changes nothing."""

    def __init__(self, **settings: Unpack[Options]) -> None:
        self._workspace = Workspace([Path.cwd()])
        self._reasoner = Reasoner((), _settings(settings))
        self._additions: set[Addition] = set()
        self._uses: Counter[Source] = Counter()  # a file that several additions include is loaded once

    def add(self, text: str) -> Addition:
        source = Source(None, "<text>")
        source.notation = "problog" if self._is_problog else None
        source.replace(text)
        return self._add(source)

    def add_rows(
        self,
        predicate: str,
        rows: Iterable[Any],
        *,
        columns: Sequence[str] | None = None,
        confidence: str | int | float | None = None,
    ) -> Addition:
        """One fact for each tuple, dict or row of a frame. `confidence` is a column, or a float for all."""
        return self._add(table_of(predicate, rows, columns, confidence, self._is_problog))

    def remove(self, addition: Addition) -> None:
        if addition not in self._additions:
            raise Error("This is not part of the knowledge base.", "<addition>")
        self._additions.remove(addition)
        for source in addition._sources:
            self._uses[source] -= 1
            if not self._uses[source]:
                del self._uses[source]
                self._reasoner.update(source.document.statements, ())
        if any(source.path for source in addition._sources):
            self._workspace.keep_only(self._uses)

    def ask(self, goal: str, /, **values: Any) -> Answers:
        """Each keyword binds a variable of the goal to a value, which is never parsed."""
        query, bound = _query(goal, values, self._is_problog)
        return Answers(self._reasoner.ask(query), bound, self._root)

    def explain(self, goal: str, /, **values: Any) -> Explanation:
        query, _ = _query(goal, values, self._is_problog)
        return Explanation(explained(self._reasoner, query), self._root())

    @property
    def _is_problog(self) -> bool:
        """Goals and additions are read as the first file was."""
        return any(source.document.problog for source in islice(self._uses, 1))

    def _root(self) -> Root:
        return Root(self._workspace, tuple(self._uses))

    def _add(self, *entries: Source) -> Addition:
        root = Root(self._workspace, entries)
        faults = reading_faults(root)
        # A bad row's own place tells more than that of its include.
        if errors := sorted(
            (each for each in faults if each.is_error), key=lambda each: _is_include(each.place)
        ):
            self._workspace.keep_only(self._uses)  # so that a corrected file is read again
            raise _error(errors[0].place, errors[0].message)
        for place, message, _ in faults:
            warnings.warn(f"{place}: {message}", stacklevel=3)
        addition = Addition(root.sources)
        for source in addition._sources:
            if not self._uses[source]:
                self._reasoner.update((), source.document.statements)
            self._uses[source] += 1
        self._additions.add(addition)
        return addition


def _is_include(place: Place) -> bool:
    return place.statement is not None and place.statement.problem is None


def _error(place: Place, message: str) -> Error:
    return Error(message, place.source.name, place.line, place.column)


def _query(goal: str, values: dict[str, Any], problog: bool) -> tuple[Query, dict[str, Any]]:
    query = parse_goal(goal, problog=problog)
    if isinstance(query, Problem):
        source = Source(None, _GOAL)
        source.replace(goal)
        raise _error(Place(source, query.span), query.message)
    variables = variables_in(argument for each in query.goals for argument in each.args)
    terms: dict[Variable, Term] = {}
    for name, value in values.items():
        if Variable(name) not in variables:
            raise Error(f"The goal has no variable {name}.", _GOAL)
        if isinstance(term := term_of(value), Unusable):
            raise Error(f"{name} cannot be bound. {term.reason or 'The value is empty.'}", _GOAL)
        terms[Variable(name)] = as_problog_number(term) if problog and isinstance(term, float) else term
    return replace(query, goals=tuple(instantiate(each, terms) for each in query.goals)), values


def _settings(options: Options) -> Settings:
    given: dict[str, Any] = dict(options)
    if unknown := given.keys() - Options.__annotations__.keys():
        raise Error(f"There is no setting {min(unknown)}.", _SETTINGS)
    for key, kind in (("model", Model), ("cycles", Cycles)):
        if key in given:
            if given[key] not in list(kind):
                raise Error(f"{key} must be one of {', '.join(kind)}.", _SETTINGS)
            given[key] = kind(given[key])
    for key, low, high in (("seconds", 0.001, MAX_SECONDS), ("exception_limit", 0, 1)):
        if key in given and not (isinstance(given[key], int | float) and low <= given[key] <= high):
            raise Error(f"{key} must be a number from {low:,} to {high:,}.", _SETTINGS)
    if "taxonomy" in given:
        try:
            given["taxonomy"] = read_taxonomy(Path(given["taxonomy"]).absolute())
        except Unreadable as failure:
            raise Error(failure.message, os.fspath(given["taxonomy"]), failure.line, failure.column) from None
    return Settings(**given)
