"""What a sampler reports: numbers of worlds, as plain data.

The interval is that of Agresti and Min (2005) for a difference of paired shares.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

from gkp_reasoner.report import Components
from gkp_reasoner.settings import Model

_Z_95 = 1.96


class OutsideFragment(Exception):
    """The model gives no value here, or the sampler cannot reach it. The message says why."""


class ThresholdCounts(NamedTuple):
    support_for: int
    support_against: int
    conflict: int
    ignorance: int

    @property
    def worlds(self) -> int:
        return sum(self)

    @property
    def components(self) -> Components:
        return Components(*(count / self.worlds for count in self))

    @property
    def interval(self) -> tuple[float, float]:
        """95%, of the confidence."""
        return _interval(self.support_for, self.support_against, self.worlds)


class ActivationCounts(NamedTuple):
    """The four cells count the worlds in which both checks were decided. The rest are unresolved."""

    query_only: int
    negation_only: int
    both: int
    neither: int
    unresolved: int
    # Over all worlds, by the check of the query and by that of its negation.
    derived_for: int
    derived_against: int
    undecided_for: int
    undecided_against: int

    @property
    def worlds(self) -> int:
        return self.query_only + self.negation_only + self.both + self.neither + self.unresolved

    @property
    def bounds(self) -> tuple[float, float]:
        """The difference of the two derivable shares, however the unresolved worlds would turn out."""
        difference = self.derived_for - self.derived_against
        low, high = difference - self.undecided_against, difference + self.undecided_for
        return low / self.worlds, high / self.worlds

    @property
    def interval(self) -> tuple[float, float]:
        """The bounds, widened by the 95% sampling error."""
        pro, con = self.derived_for - self.both, self.derived_against - self.both
        low, _ = _interval(pro, con + self.undecided_against, self.worlds)
        _, high = _interval(pro + self.undecided_for, con, self.worlds)
        return low, high


@dataclass(frozen=True, slots=True)
class Sample:
    """A ground instance of the query, with its counts or with the reason why it has none."""

    literal: str
    bindings: dict[str, str]
    counts: ThresholdCounts | ActivationCounts | None
    outside: str | None = None
    unresolved: int = 0  # of the threshold model's worlds, those in which a cycle does not settle


@dataclass(frozen=True, slots=True)
class Sampling:
    query: str
    model: Model
    samples: tuple[Sample, ...]
    notes: tuple[str, ...]  # what was cut short or left out, in plain sentences


def _interval(pro: int, con: int, worlds: int) -> tuple[float, float]:
    """Of a difference of two shares. A world is added to each, so that a rare event is not ruled out."""
    total = worlds + 2
    mean, mean_square = (pro - con) / total, (pro + con + 2) / total
    margin = _Z_95 * sqrt((mean_square - mean**2) / total)
    return max(mean - margin, -1.0), min(mean + margin, 1.0)
