"""The sweep itself. A state is an integer: two bits for each open atom and a matrix for each open loop.

Each step maps every state to its outcomes and adds up those that have become alike. See the package for
the method.
"""

from __future__ import annotations

from collections.abc import Container, Iterator

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.evaluation import Evaluation
from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.evaluator.counting.diagrams import Diagram, Diagrams
from gkp_reasoner.evaluator.counting.sweep.loops import Loop
from gkp_reasoner.evaluator.counting.sweep.moves import CODE_MASK, CODES, Move, Moves, Outcomes
from gkp_reasoner.evaluator.counting.sweep.plan import Plan, Stage, Step
from gkp_reasoner.report import Components, Limit

STATES_PER_BUDGET_STEP = 3
_MOST_STATES = 1_000_000
_STATES_PER_CHECK = 4096


class Sweep:
    def __init__(
        self, plan: Plan, evaluation: Evaluation[Diagram], diagrams: Diagrams, budget: Budget
    ) -> None:
        self._plan, self._budget = plan, budget
        self._states = {0: 1.0}
        self._taken = 0
        self._offsets: dict[Node, int] = {}
        self._loops: dict[Stage, tuple[Loop, int]] = {}
        self._moves = Moves(evaluation, diagrams, self._offsets)

    def values(self, targets: Container[Node]) -> Iterator[tuple[Node, Components]]:
        closing: dict[int, list[Node]] = {}
        for node, at in self._plan.last_read.items():
            closing.setdefault(at, []).append(node)
        for at, step in enumerate(self._plan.steps):
            stage, last = step.stage, self._plan.last_of[step.stage] == at
            for node in stage.exported if last or not stage.loops else ():
                if node not in self._offsets:
                    self._offsets[node] = self._take(CODE_MASK)
            rewritten, move = self._move_for(at, step, last)
            for node in closing.get(at, ()):
                self._taken &= ~(CODE_MASK << self._offsets[node])
            self._apply(move, self._moves.bits_read(step) | rewritten, self._taken & ~rewritten)
            if last and stage.loops:
                self._taken &= ~rewritten
            if last:
                yield from ((node, self._marginal(node)) for node in stage.exported if node in targets)

    def _move_for(self, at: int, step: Step, last: bool) -> tuple[int, Move]:
        """The bits that the step rewrites, and how."""
        if not step.stage.loops:
            make = self._moves.opposed if step.node.two_sided or step.node.alternates else self._moves.pooled
            return sum(CODE_MASK << self._offsets[node] for node in step.stage.exported), make(step)
        if step.stage not in self._loops:
            loop = Loop(step.stage, self._plan)
            self._loops[step.stage] = loop, self._take((1 << loop.bits) - 1)
        loop, offset = self._loops[step.stage]
        loop.advance(at, step)
        return (1 << loop.bits) - 1 << offset, self._moves.looped(step, loop, offset, last)

    def _take(self, field: int) -> int:
        offset = 0
        while clash := self._taken >> offset & field:
            offset += clash.bit_length()
        self._taken |= field << offset
        return offset

    def _apply(self, move: Move, seen: int, kept: int) -> None:
        known: dict[int, Outcomes] = {}
        after: dict[int, float] = {}
        so_far = after.get
        before = list(self._states.items())
        for start in range(0, len(before), _STATES_PER_CHECK):
            batch, worked_out = before[start : start + _STATES_PER_CHECK], len(known)
            for state, weight in batch:
                outcomes = known.get(state & seen)
                if outcomes is None:
                    outcomes = known[state & seen] = move(state & seen)
                for written, chance in outcomes:
                    following = state & kept | written
                    after[following] = so_far(following, 0.0) + weight * chance
            self._budget.spend(8 + len(batch) // STATES_PER_BUDGET_STEP + len(known) - worked_out)
            if len(after) > _MOST_STATES:
                raise Exhausted(Limit.SIZE)
        self._states = after

    def _marginal(self, node: Node) -> Components:
        self._budget.spend(len(self._states) // (2 * STATES_PER_BUDGET_STEP))
        offset, totals = self._offsets[node], dict.fromkeys(CODES, 0.0)
        for state, weight in self._states.items():
            totals[state >> offset & CODE_MASK] += weight
        whole = sum(totals.values())
        return Components(*(total / whole for total in totals.values()))
