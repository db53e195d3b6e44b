"""A sample of worlds at once: an event is an integer with one bit for each world.

Each logical operation then works on all the worlds together, which is bit slicing (Biham, 1997). Coins are
drawn digit by digit (Knuth and Yao, 1976).
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from random import Random

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.events import SplitThreshold, Threshold

# With more contributions than this, adding them up is cheaper than telling their pools apart.
_FEW_CONTRIBUTIONS = 5


class BitWorlds:
    def __init__(self, worlds: int, random: Random, budget: Budget) -> None:
        self.always = (1 << worlds) - 1
        self.never = 0
        self._worlds = worlds
        self._random = random
        self._budget = budget

    def coin(self, owner: Hashable, chance: float) -> int:
        """Compare a uniform number with the chance digit by digit, until every world is decided."""
        heads, undecided = 0, self.always
        while undecided and chance:
            self.spend(8)
            decided = undecided & self._random.getrandbits(self._worlds)
            undecided ^= decided
            chance *= 2
            if chance >= 1:
                heads |= decided
                chance -= 1
        return heads

    def threshold(self, owner: Hashable, contributions: int) -> Threshold[int]:
        if contributions <= _FEW_CONTRIBUTIONS:
            return SplitThreshold(self, owner)
        return _ExponentialThreshold(self, contributions)

    def spend(self, operations: int) -> None:
        self._budget.spend(operations)


class _ExponentialThreshold:
    """U is at most the noisy-or just when -log(1 - U) is at most the sum of each -log(1 - confidence).

    The left side is exponentially distributed, and the binary digits of such a number are independent
    coins. The right side is added up in fixed point, with one integer for each digit.
    """

    _WHOLE_DIGITS = 6
    _FAIR_BELOW = -12  # lower digits are fair coins to within rounding

    def __init__(self, space: BitWorlds, contributions: int) -> None:
        self._space = space
        self._fraction_digits = 18 + contributions.bit_length()
        self._digits: list[int] = []

    def passes(self, contributions: Sequence[tuple[int, float]]) -> int:
        space = self._space
        self._digits = self._digits or [
            space.coin(self, 0.5 if power < self._FAIR_BELOW else 1 / (1 + math.exp(2.0**power)))
            for power in range(-self._fraction_digits, self._WHOLE_DIGITS)
        ]
        total = [0] * len(self._digits)
        overflow = 0
        for present, confidence in contributions:
            space.spend(3 * len(total))
            weight = round(-math.log1p(-confidence) * 2**self._fraction_digits)
            carry = 0
            for at, digit in enumerate(total):
                if weight >> at & 1:
                    total[at], carry = (
                        digit ^ present ^ carry,
                        (digit & present) | (carry & (digit ^ present)),
                    )
                elif carry:
                    total[at], carry = digit ^ carry, digit & carry
            overflow |= carry
        greater = 0
        for own, digit in zip(self._digits, total, strict=True):
            greater ^= (own ^ digit) & (greater ^ digit)
        return greater | overflow
