"""A loop in the middle of a sweep: which of its open atoms follow from which, as a matrix of bits.

Inside a loop an atom's value is not known when it closes, since a later application may still derive it.
But if each rule has one premise in the loop, derivation is reachability, and all that the past can tell
the future is which open atoms reach which. That relation is the state, as in the frontier method for
directed reliability (Maehara, Suzuki and Ishihata, 2017).

Row x has column y set if the applications so far derive x from y, and column 0 if they derive it outright.
Adding an application keeps the matrix transitive. All that cannot matter any more is then cleared, so that
states with the same future are the same number.
"""

from __future__ import annotations

from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.evaluator.counting.sweep.plan import Plan, Stage, Step


class Loop:
    def __init__(self, stage: Stage, plan: Plan) -> None:
        self._plan = plan
        # If one atom alone is wanted, nothing matters about the atoms that it already follows from.
        self._wanted = stage.exported[0] if len(stage.exported) == 1 else None
        self._slot: dict[Node, int] = {}
        taken_until: list[int] = []
        for node in sorted(
            stage.nodes, key=lambda node: -1 if node is self._wanted else plan.first_touch[node]
        ):
            free = (slot for slot, until in enumerate(taken_until) if until < plan.first_touch[node])
            slot = self._slot[node] = next(free, len(taken_until))
            taken_until[slot : slot + 1] = [plan.last_touch(node)]
        self._width = len(taken_until) + 1
        self.bits = self._width * len(taken_until)
        self._row = (1 << self._width) - 1
        self._column = ((1 << self.bits) - 1) // self._row
        self._open: set[Node] = set()
        self._kept = 0

    def advance(self, at: int, step: Step) -> None:
        plan = self._plan
        touched = self._open.union([step.node, step.follows or step.node])
        self._open = {node for node in touched if plan.last_touch(node) > at}
        rows = sum(self.outright(node) for node in self._open if plan.last_use[node] > at)
        columns = sum(
            2 << self._slot[node]
            for node in self._open
            if plan.last_conclusion[node] > at and node is not self._wanted
        )
        diagonal = sum(self.outright(node) << self._slot[node] + 1 for node in self._open)
        self._kept = rows * (columns | 1) & ~diagonal

    def outright(self, node: Node) -> int:
        return 1 << self._slot[node] * self._width

    def with_application(self, matrix: int, step: Step) -> int:
        followers = matrix >> self._slot[step.node] + 1 & self._column | self.outright(step.node)
        if step.follows is None:
            return matrix | followers
        slot = self._slot[step.follows]
        return matrix | followers * (matrix >> slot * self._width & self._row | 2 << slot)

    def simplified(self, matrix: int) -> int:
        matrix = (matrix | (matrix & self._column) * self._row) & self._kept
        if self._wanted is None:
            return matrix
        sources = matrix & self._row  # the wanted atom has the first row
        return matrix & ~(sources * self._column) | sources
