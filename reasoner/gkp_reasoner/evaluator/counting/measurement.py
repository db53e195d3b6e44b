"""The sizes of the four regions of a circuit's nodes.

They are the four components of the paper's section 5.2.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from gkp_grammar.statements import StatementId
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Node, Observation, successors
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Components
from gkp_reasoner.settings import Settings

Interval = tuple[float, float]


class Task(NamedTuple):
    """What to measure."""

    circuit: Circuit
    roots: Sequence[Node]
    observations: Sequence[Observation]
    settings: Settings

    @property
    def targets(self) -> dict[Node, None]:
        """The roots, and the two-sided nodes beneath them."""
        beneath = reachable(self.roots, successors) if self.circuit.has_contests else ()
        return dict.fromkeys([*self.roots, *(node for node in beneath if node.two_sided)])

    def schedule(self, targets: Iterable[Node]) -> list[list[Node]]:
        return self.circuit.schedule([*targets, *(each.link.node for each in self.observations)])


class Value(NamedTuple):
    components: Components
    interval: Interval | None = None  # of the confidence, if sampled
    worlds: int = 0  # how many were sampled

    @property
    def share(self) -> float:
        """The support, but 0 if no sampled world had any."""
        return 0.0 if self.interval and self.interval[0] <= 0 else self.components.support_for

    def seen_from(self, positive: bool) -> Value:
        if positive:
            return self
        return Value(self.components.opposite, opposite_interval(self.interval), self.worlds)


def opposite_interval(interval: Interval | None) -> Interval | None:
    return interval and (0.0 - interval[1], 0.0 - interval[0])


@dataclass(slots=True)
class Measurement:
    values: dict[Node, Value] = field(default_factory=dict)  # a node that time ran out on has none
    envelopes: dict[Node, Interval | None] = field(default_factory=dict)  # None if too costly
    paired: dict[Node, dict[StatementId | None, None]] = field(default_factory=dict)
    # The logarithm of the share of the worlds that the evidence keeps, once that is known.
    log_kept: float | None = None
    kept_is_sampled: bool = False
    starved: bool = False  # too few sampled worlds agreed with the evidence

    def record(
        self, node: Node, components: Components, paired: Mapping[Node, dict[StatementId | None, None]]
    ) -> None:
        self.values[node] = _exactly(components)
        if node in paired:
            self.paired[node] = paired[node]

    def settle_envelopes(self, roots: Iterable[Node], beneath: Iterable[Node]) -> bool:
        """Without any conflict there is nothing to give to either side. Tells whether that is so."""
        if any(self.values[node].components.conflict for node in beneath):
            return False
        self.envelopes.update((root, (self.values[root].components.confidence,) * 2) for root in roots)
        return True


@lru_cache(maxsize=1024)
def _exactly(components: Components) -> Value:
    return Value(Components._make(map(tidy, components)))


def tidy(number: float) -> float:
    """Without the last digits, which depend on the order of the additions."""
    return float(f"{number:.14g}") if number else 0.0
