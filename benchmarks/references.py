"""The right confidences of workloads that no peer can count, each from the program's text.

Nothing here shares code with gkp. A literal is spelled without spaces.
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import chain
from operator import mul

_LITERAL = re.compile(r"(-?\w+)(?:\(([^()]*)\))?")


def _literals(text: str) -> list[tuple[str, tuple[str, ...]]]:
    return [(name, tuple(filter(None, args.split(",")))) for name, args in _LITERAL.findall(text)]


def rules_over_facts(text: str) -> dict[str, float]:
    """For rules whose premises are facts alone: the chance of some derivation, less that of the opposite."""
    rules, goals, facts = defaultdict(list), [], defaultdict(dict)
    for line in text.splitlines():
        if line.startswith("query("):
            goals += _literals(line[6:])
            continue
        chance, _, statement = line.rpartition("::")
        (name, args), *body = _literals(statement.replace(":-", ""))
        rules[name].append((float(chance or 1), args, body))
        if not body:
            facts[name][args] = float(chance or 1)

    @cache
    def index(name, columns):
        rows = defaultdict(list)
        for row in facts[name]:
            rows[tuple(row[at] for at in columns)].append(row)
        return rows

    def matches(body, values):
        if not body:
            yield values, []
            return
        name, args = chosen = max(body, key=lambda each: sum(arg in values for arg in each[1]))
        columns = tuple(at for at, arg in enumerate(args) if arg in values)
        for row in index(name, columns).get(tuple(values[args[at]] for at in columns), ()):
            rest = [each for each in body if each is not chosen]
            for found, coins in matches(rest, values | dict(zip(args, row, strict=True))):
                yield found, [(facts[name][row], name, row), *coins]

    def chances(name, asked):
        derivations = defaultdict(list)
        for chance, args, body in rules[name]:
            given = {arg: value for arg, value in zip(args, asked, strict=True) if not value[0].isupper()}
            for values, coins in matches(body, given):
                derivations[tuple(map(values.get, args))].append((chance, frozenset(coins)))
        return {row: _chance_of_any(found) for row, found in derivations.items()}

    values = {}
    for name, asked in goals:
        against = chances(f"-{name}", asked)
        for row, chance in chances(name, asked).items():
            values[f"{name}({','.join(row)})" if row else name] = chance - against.get(row, 0)
    return values


def _chance_of_any(derivations: list[tuple[float, frozenset]]) -> float:
    """Each has a chance of its own, and coins that start with theirs. Shannon's expansion, part by part."""
    uses = Counter(chain.from_iterable(coins for _, coins in derivations))
    none, tangled = 1.0, []
    for chance, coins in derivations:
        shared = frozenset(coin for coin in coins if uses[coin] > 1)
        chance *= math.prod(coin[0] for coin in coins - shared)
        if shared:
            tangled.append((chance, shared))
        else:
            none *= 1 - chance
    for part in _parts(tangled):
        coin = max(chain.from_iterable(coins for _, coins in part), key=lambda each: (uses[each], each))
        heads = _chance_of_any([(chance, coins - {coin}) for chance, coins in part])
        tails = _chance_of_any([each for each in part if coin not in each[1]])
        none *= 1 - coin[0] * heads - (1 - coin[0]) * tails
    return 1 - none


def _parts(derivations: list[tuple[float, frozenset]]) -> Iterator[list[tuple[float, frozenset]]]:
    """Those that have no coin in common."""
    while derivations:
        coins, size = set(derivations[0][1]), 0
        while size < len(coins):
            size = len(coins)
            coins.update(*(each for _, each in derivations if not coins.isdisjoint(each)))
        yield [each for each in derivations if each[1] <= coins]
        derivations = [each for each in derivations if not each[1] <= coins]


def markov(text: str) -> dict[str, float]:
    """By multiplying with the matrix."""
    matrix = [list(map(float, re.findall(r"([\d.]+)::", line))) for line in text.splitlines() if "::" in line]
    steps, now = len(re.findall(r"(?m)^next", text)), [1.0] + [0.0] * (len(matrix) - 1)
    for _ in range(steps):
        now = [sum(map(mul, now, column)) for column in zip(*matrix, strict=True)]
    return {f"at({steps},s{state})": chance for state, chance in enumerate(now)}


def reliability(text: str) -> dict[str, float]:
    """Link by link, over the ways in which the nodes that still matter can be connected."""
    links = re.findall(r"([\d.]+)::link\((\w+),(\w+)\)", text)
    source, target = re.findall(r"reached\((n\w+)\)", text)
    ways = {frozenset(): 1.0}
    for at, (chance, *ends) in enumerate(links):
        kept = {source, target, *(end for _, *later in links[at + 1 :] for end in later)}
        before, ways = ways, defaultdict(float)
        for groups, share in before.items():
            touched = {group for group in groups if not group.isdisjoint(ends)}
            joined = groups - touched | {frozenset(ends).union(*touched)}
            for after, weight in ((joined, float(chance)), (groups, 1 - float(chance))):
                ways[frozenset(each & kept for each in after if len(each & kept) > 1)] += share * weight
    return {f"reached({target})": sum(share for groups, share in ways.items() if groups)}


def observed_chain(text: str) -> dict[str, float]:
    """By the forward-backward algorithm."""
    first, _, *numbers = map(float, re.findall(r"([\d.]+)::", text))
    move, signal = (numbers[:2], numbers[2:4]), numbers[4:]
    seen = re.findall(r"true|false", text)
    fit = [[chance if each == "true" else 1 - chance for chance in signal] for each in seen]
    forward, backward = [_scaled([first * fit[0][0], (1 - first) * fit[0][1]])], [[1.0, 1.0]]
    for now, later in zip(fit[1:], reversed(fit[1:]), strict=True):
        forward.append(_scaled([now[b] * sum(forward[-1][a] * move[a][b] for a in (0, 1)) for b in (0, 1)]))
        backward.append(
            _scaled([sum(move[a][b] * later[b] * backward[-1][b] for b in (0, 1)) for a in (0, 1)])
        )
    return {
        f"state({step},a)": _scaled([before[0] * after[0], before[1] * after[1]])[0]
        for step, (before, after) in enumerate(zip(forward, reversed(backward), strict=True))
    }


def _scaled(shares: list[float]) -> list[float]:
    return [share / sum(shares) for share in shares]
