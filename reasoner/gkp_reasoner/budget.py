"""The one budget that every loop of the reasoner answers to.

Limits count work wherever they can, so that a busy machine gives the same answer. The clock is the
last resort, and `poll` lets a host abandon a query whose input has changed.
"""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from gkp_reasoner.report import Limit

_STEPS_BETWEEN_CHECKS = 256


class Interrupted(Exception):
    """The host asked to stop. No result is produced or remembered."""


class Exhausted(Exception):
    """A limit was reached. Whoever catches this flags what was cut short."""

    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit = limit


class Budget:
    def __init__(
        self,
        seconds: float,
        poll: Callable[[], bool] | None = None,
        steps: float = float("inf"),
        parent: Budget | None = None,
    ) -> None:
        self.spent = 0
        self._deadline = monotonic() + seconds
        self._poll = poll
        self._steps = steps
        self._parent = parent
        self._next_check = min(_STEPS_BETWEEN_CHECKS, steps)
        self._passed_up = 0
        self._since_poll = 0

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - monotonic(), 0.0)

    @property
    def steps_left(self) -> float:
        return self._steps - self.spent

    def part(self, time_share: float = 1.0, steps: float = float("inf")) -> Budget:
        """A budget for one phase: a share of the time left and a number of steps, charged to this one."""
        return Budget(self.seconds_left * time_share, self._poll, min(steps, self.steps_left), self)

    def spend(self, steps: int = 1) -> None:
        """Count work, where a step is some microseconds of it."""
        self.spent += steps
        if self.spent >= self._next_check:
            self.check()

    def stay_responsive(self, steps: int = 1) -> None:
        """For work that must finish whatever the limits, because it reports what was found within them."""
        self._since_poll += steps
        if self._since_poll >= _STEPS_BETWEEN_CHECKS:
            self._since_poll = 0
            if self._poll is not None and self._poll():
                raise Interrupted

    def check(self) -> None:
        unreported, self._passed_up = self.spent - self._passed_up, self.spent
        ancestor = self._parent
        while ancestor is not None:
            ancestor.spent += unreported
            ancestor._passed_up += unreported
            ancestor = ancestor._parent
        self._next_check = min(self.spent + _STEPS_BETWEEN_CHECKS, self._steps)
        if self._poll is not None and self._poll():
            raise Interrupted
        if self.spent >= self._steps:
            raise Exhausted(Limit.SIZE)
        if monotonic() > self._deadline:
            self._next_check = 0  # or each caller that catches this would get some more steps
            raise Exhausted(Limit.TIME)
