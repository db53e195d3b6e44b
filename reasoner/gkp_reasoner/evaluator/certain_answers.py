"""The many answers of a certain query, which differ only in their values and are spelled when read.

Each is in the least model of a definite program (van Emden and Kowalski, 1976), so all have the same numbers.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, islice, repeat
from typing import Any

from gkp_grammar.formatting.printer import spell_goals, spell_term
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Term, Variable
from gkp_reasoner.evaluator.names import instance_of, spell_bindings
from gkp_reasoner.report import AlikeAnswers, Answer

_ROWS_AT_ONCE = 1_000


class CertainAnswers(AlikeAnswers):
    """`template` is the answer for the first row. A row has a value for each variable."""

    def __init__(
        self,
        template: Answer,
        goals: Sequence[Literal],
        variables: Sequence[Variable],
        rows: Sequence[tuple[Term, ...]],
    ) -> None:
        self.template = replace(template, proofs_for=())
        self.goals, self.variables, self.rows = goals, variables, rows

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: Any) -> Any:
        return (
            tuple(map(self._answer, self.rows[at])) if isinstance(at, slice) else self._answer(self.rows[at])
        )

    def __iter__(self) -> Iterator[Answer]:
        return map(self._answer, self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(len(self.rows))

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return tuple, (tuple(self),)

    def spelled(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        # The goals are spelled once, around markers that nothing else in their text can look like.
        marker = "Q" * (1 + len(spell_goals(self.goals)))
        markers = {variable: Variable(f"{marker}{at}") for at, variable in enumerate(self.variables)}
        pieces = re.split(f"{marker}([0-9]+)", spell_goals(instance_of(self.goals, markers)))
        named = [at for at, variable in enumerate(self.variables) if not variable.anonymous]
        spell, rows = cache(spell_term), iter(self.rows)

        def some_spelled(some: list[tuple[Term, ...]]) -> Iterator[tuple[str, tuple[str, ...]]]:
            columns = [list(map(spell, column)) for column in zip(*some, strict=True)]
            parts = (columns[int(piece)] if at % 2 else repeat(piece) for at, piece in enumerate(pieces))
            values = zip(*(columns[at] for at in named), strict=True) if named else repeat(())
            return zip(map("".join, zip(*parts, strict=False)), values, strict=False)

        return chain.from_iterable(map(some_spelled, iter(lambda: list(islice(rows, _ROWS_AT_ONCE)), [])))

    def _answer(self, row: tuple[Term, ...]) -> Answer:
        values = dict(zip(self.variables, row, strict=True))
        return replace(
            self.template,
            literal=spell_goals(instance_of(self.goals, values)),
            bindings=spell_bindings(values),
        )
