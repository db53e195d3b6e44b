"""The state of each node of a circuit, in all the worlds of a space at once.

At a one-sided atom, comparing the threshold with the noisy-or is the same as giving each application
a coin of its own, also inside a least fixpoint. Only the other atoms need the threshold itself.

This is step 3 of the paper's section 5.2, with the pairing of appendix B.1.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Generic

from gkp_grammar.statements import Literal, StatementId
from gkp_reasoner.evaluator.circuit.events import E, Space, Threshold, all_of, any_of, without
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Input, Link, Node
from gkp_reasoner.evaluator.circuit.opposition import Opposition, Side, State
from gkp_reasoner.knowledge.priorities import outranks
from gkp_reasoner.settings import Settings


def needs_threshold(node: Node) -> bool:
    return node.two_sided or node.shares_threshold


def pairs(node: Node) -> Iterator[tuple[Input, Link, Input]]:
    """Each default with an exception that is also a premise of a rule for the opposite conclusion."""
    defaults = [each for each in node.inputs if each.blockers]
    users: dict[tuple[bool, Literal, bool], list[Input]] = {}
    for each in node.inputs if defaults else ():
        for premise in each.premises:
            users.setdefault((each.positive, premise.node.atom, premise.positive), []).append(each)
    for default in defaults:
        for blocker in default.blockers:
            for rule in users.get((not default.positive, blocker.node.atom, blocker.positive), ()):
                yield default, blocker, rule


class Evaluation(Generic[E]):
    def __init__(self, circuit: Circuit, space: Space[E], settings: Settings) -> None:
        self.states: dict[Node, State[E]] = {}
        self.paired: dict[Node, dict[StatementId | None, None]] = {}  # where pairing moved some support
        # For the envelope: atoms whose conflict region is given to one side.
        self.conceded: Mapping[Literal, bool] = {}
        self._space = space
        self._settings = settings
        self._coins: dict[Input, E] = {}
        self._thresholds: dict[Literal, tuple[Threshold[E], Threshold[E]]] = {}
        self._certain = circuit.certain
        self._fixed = (
            State(space.always, space.never, space.never),
            State(space.never, space.always, space.never),
        )

    def state(self, node: Node) -> State[E]:
        return self.states.get(node) or self._fixed[self._certain[node]]

    def evaluate(self, component: Sequence[Node]) -> None:
        """Everything that the component depends on must have been evaluated."""
        first = component[0]
        if len(component) > 1 or first in first.successors:
            self._least_fixpoint(component)
        else:
            self.states[first] = self._node(first)

    def _least_fixpoint(self, component: Sequence[Node]) -> None:
        never = self._space.never
        users: dict[Node, list[Node]] = {node: [] for node in component}
        for node in component:
            self.states[node] = State(never, never, never)
            for other in node.successors:
                if other in users:
                    users[other].append(node)
        queue = deque(reversed(component))
        queued = set(component)
        while queue:
            node = queue.popleft()
            queued.remove(node)
            state = self._node(node)
            if state != self.states[node]:
                self.states[node] = state
                queue.extend(user for user in users[node] if user not in queued)
                queued.update(users[node])

    def _node(self, node: Node) -> State[E]:
        space = self._space
        present = {each: worlds for each in node.inputs if (worlds := self.present(each)) != space.never}
        if not needs_threshold(node):
            usable = any_of([self._fired(each, worlds) for each, worlds in present.items()], space)
            positive = bool(node.inputs) and node.inputs[0].positive
            return (
                State(space.never, usable, space.never)
                if positive
                else State(usable, space.never, space.never)
            )
        if node.atom not in self._thresholds:
            count = sum(each.confidence < 1 for each in node.inputs)
            self._thresholds[node.atom] = space.threshold(node.atom, count), space.threshold(node.atom, count)
        opposition = Opposition(
            space, *self._thresholds[node.atom], partial(outranks, taxonomy=self._settings.taxonomy)
        )
        state = opposition.resolve(
            Side([entry for entry in present.items() if entry[0].positive], space),
            Side([entry for entry in present.items() if not entry[0].positive], space),
        )
        if self._settings.pairing and node.two_sided:
            state = self._pair(node, state, present)
        if (side := self.conceded.get(node.atom)) is not None:
            won = state[side] | state.conflict
            return State(state.con, won, space.never) if side else State(won, state.pro, space.never)
        return state

    def _fired(self, each: Input, present: E) -> E:
        if each.confidence == 1:
            return present
        if each not in self._coins:
            self._coins[each] = self._space.coin(each, each.confidence)
        return present & self._coins[each]

    def _usable(self, links: Sequence[Link]) -> list[E]:
        return [self.state(node)[positive] for node, positive in links]

    def present(self, each: Input) -> E:
        self._space.spend(2)
        body = all_of(self._usable(each.premises), self._space)
        return without(body, any_of(self._usable(each.blockers), self._space)) if each.blockers else body

    def _pair(self, node: Node, state: State[E], present: Mapping[Input, E]) -> State[E]:
        """The part of a blocked class that the exception rule leaves open goes to the default."""
        space = self._space
        claims = [
            (default, rule, all_of([*self._usable([*default.premises, blocker]), present[rule]], space))
            for default, blocker, rule in pairs(node)
            if rule in present
        ]
        if not claims:
            return state
        claim_for = any_of([worlds for default, _, worlds in claims if default.positive], space)
        claim_against = any_of([worlds for default, _, worlds in claims if not default.positive], space)
        # Where both sides claim it, it stays unknown.
        moved = without(
            claim_for | claim_against, (claim_for & claim_against) | state.pro | state.con | state.conflict
        )
        for default, rule, worlds in claims:
            if worlds & moved != space.never:
                self.paired.setdefault(node, {}).update(dict.fromkeys((default.statement, rule.statement)))
        return State(state.con | (moved & claim_against), state.pro | (moved & claim_for), state.conflict)
