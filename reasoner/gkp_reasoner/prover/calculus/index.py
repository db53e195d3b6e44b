"""A discrimination tree: terms filed by their symbols as written, with all variables alike.

A look-up gives at least the entries whose terms fit, so the caller still unifies or matches.

See McCune, "Experiments with discrimination-tree indexing and path indexing", 1992.
"""

from __future__ import annotations

from typing import Generic, TypeVar

from gkp_reasoner.prover.calculus.trees import ANY_VARIABLE, Tree, number_symbol

T = TypeVar("T")


class _Branch(Generic[T]):
    __slots__ = ("arity", "children", "entries")

    def __init__(self, arity: int) -> None:
        self.arity = arity  # of the symbol that leads here
        self.children: dict[str, _Branch[T]] = {}
        self.entries: list[T] = []


class Index(Generic[T]):
    def __init__(self) -> None:
        self._root: _Branch[T] = _Branch(0)

    def add(self, tree: Tree, entry: T) -> None:
        branch = self._root
        for symbol, arity, _ in _spell_out(tree, []):
            if symbol not in branch.children:
                branch.children[symbol] = _Branch(arity)
            branch = branch.children[symbol]
        branch.entries.append(entry)

    def generalisations(self, tree: Tree) -> list[T]:
        return self._find(tree, binds_own=False, binds_filed=True)

    def instances(self, tree: Tree) -> list[T]:
        return self._find(tree, binds_own=True, binds_filed=False)

    def unifiable(self, tree: Tree) -> list[T]:
        return self._find(tree, binds_own=True, binds_filed=True)

    def _find(self, tree: Tree, binds_own: bool, binds_filed: bool) -> list[T]:
        found: list[T] = []
        if not self._root.children:
            return found
        symbols = _spell_out(tree, [])
        end = len(symbols)
        stack = [(self._root, 0, 0)]  # with a position, and how many filed terms are still to be skipped
        while stack:
            branch, at, skipping = stack.pop()
            children = branch.children
            if skipping:
                stack += [(child, at, skipping - 1 + child.arity) for child in children.values()]
            elif at == end:
                found += branch.entries
            else:
                symbol, _, after = symbols[at]
                if symbol == ANY_VARIABLE and binds_own:
                    stack.append((branch, after, 1))
                    continue
                if symbol in children:
                    stack.append((children[symbol], at + 1, 0))
                if binds_filed and symbol != ANY_VARIABLE and ANY_VARIABLE in children:
                    stack.append((children[ANY_VARIABLE], after, 0))
        return found


def _spell_out(tree: Tree, symbols: list[tuple[str, int, int]]) -> list[tuple[str, int, int]]:
    """Each symbol with its arity and the position after its last argument."""
    at, kind = len(symbols), type(tree)
    if kind is tuple:
        symbols.append(("", 0, 0))
        for part in tree[1:]:
            _spell_out(part, symbols)
        symbols[at] = (tree[0], len(tree) - 1, len(symbols))
    else:
        symbols.append(
            (tree if kind is str else ANY_VARIABLE if kind is int else number_symbol(tree), 0, at + 1)
        )
    return symbols
