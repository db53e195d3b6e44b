"""Random programs in the part of ProbLog that is read here. They are stratified, and most of them end."""

from random import Random

NAMES = ["a", "b", "c"]
SIGNS = ["\\=", "\\==", "==", "="]
NUMBERS = ["0", "1", "2", "3", "2.0", "0.5"]


def program(seed):
    return _Writer(Random(seed)).program()


class _Writer:
    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        # The sorts of each predicate's arguments: `n` for names and `i` for numbers.
        self.predicates = {}

    def program(self):
        lines = [":- use_module(library(lists))."]
        for name, sorts in {"e": "nn", "f": "n", "w": "ni", "z": ""}.items():
            lines += [
                f"{self.confidence()}{self.atom(name, sorts, {})}." for _ in range(self.random.randint(2, 4))
            ]
            self.predicates[name] = sorts
        for level in range(self.random.randint(2, 4)):
            name, sorts = f"p{level}", self.pick(["", "n", "n", "nn", "i"])
            lines += [self.rule(name, sorts) for _ in range(self.random.randint(1, 3))]
            self.predicates[name] = sorts
            if sorts == "nn" and self.chance(0.5):
                lines.append(f"{self.confidence()}{name}(X, Y) :- e(X, Z), {name}(Z, Y).")
            asked = self.atom(name, sorts, {"n": ["_", "_"], "i": ["_"] * 9})
            lines.append(self.pick([f"query({asked})."] * 4 + [self.other_query(name, sorts)]))
        if self.chance(0.5):
            name = self.pick(list(self.predicates))
            lines.append(
                f"evidence({self.atom(name, self.predicates[name], {})}, {self.pick(['true', 'false'])})."
            )
        return "\n".join(lines)

    def chance(self, share):
        return self.random.random() < share

    def confidence(self):
        return self.pick(["", "", "0.3::", "0.6::", "0.9::", "1/4::", "0.0::"])

    def term(self, sort, bound):
        known = bound.get(sort)
        return (
            self.pick(known) if known and self.chance(0.85) else self.pick(NAMES if sort == "n" else NUMBERS)
        )

    def atom(self, name, sorts, bound):
        return f"{name}({', '.join(self.term(sort, bound) for sort in sorts)})" if sorts else name

    def other_query(self, name, sorts):
        if self.chance(0.5):
            return f"query(\\+ {self.atom(name, sorts, {})})."
        return f"query({self.atom(name, sorts, {'n': ['X']})}) :- member(X, [a, c])."

    def fresh(self, sort, bound):
        variable = f"{sort.upper()}{len(bound[sort])}"
        bound[sort].append(variable)
        return variable

    def call(self, bound):
        """A premise that may bind new variables."""
        name = self.pick(list(self.predicates))
        args = [
            self.fresh(sort, bound) if self.chance(0.6) else self.term(sort, bound)
            for sort in self.predicates[name]
        ]
        if args and self.chance(0.1):
            return f"call({name}, {', '.join(args)})"
        return f"{name}({', '.join(args)})" if args else name

    def test(self, bound, depth=0):
        """A premise that binds nothing."""
        name = self.pick(list(self.predicates))
        atom = self.atom(name, self.predicates[name], bound)
        one, other = self.term("n", bound), self.term("n", bound)
        number = self.term("i", bound)
        simple = [
            atom,
            f"\\+ {atom}",
            f"not({atom})",
            f"\\+ e({one}, _)",
            f"{one} {self.pick(SIGNS)} {other}",
            f"{number} {self.pick(['<', '>=', '=:=', '=', '=<'])} {self.term('i', bound)}",
            f"{number} / 2 > 0.7",
            f"\\+ member({one}, [{other}, b])",
            f"integer({number})",
            f"{one}-{number} \\= a-_",
            f"compare('<', {one}, {other})",
        ]
        if depth > 1 or self.chance(0.7):
            return self.pick(simple)
        first, second = self.test(bound, depth + 1), self.test(bound, depth + 1)
        return self.pick([f"({first} ; {second})", f"\\+ ({first}, {second})", f"\\+ ({first} ; {second})"])

    def binder(self, bound):
        one, other = self.term("n", bound), self.term("n", bound)
        left, right = self.term("i", bound), self.term("i", bound)
        names = [
            f"member(@, [{one}, c])",
            f"(f(@) ; e({one}, @))",
            f"@ = {one}",
            f"sort([{one}, {other}], [@|_])",
            f"append(_, [@], [{one}, {other}])",
            f"select({one}, [a, {one}], [@])",
            f"reverse([{one}, {other}], [@|_])",
        ]
        numbers = [
            f"@ is {left} {self.pick(['+', '-', '*'])} {right}",
            f"@ is ({left} - 3) {self.pick(['/', '//', 'mod', '**'])} 2",
            f"@ is {self.pick(['min', 'max'])}({left}, round({right}))",
            "between(1, 2, @)",
            f"length([{one}, {other}], @)",
            f"{self.pick(['sum_list', 'max_list', 'min_list'])}([{left}, {right}], @)",
            f"nth0(@, [{one}, b], b)",
        ]
        sort = self.pick("ni")
        return self.pick(names if sort == "n" else numbers).replace("@", self.fresh(sort, bound))

    def rule(self, name, sorts):
        bound = {"n": [], "i": []}
        body = [self.call(bound)]
        for _ in range(self.random.randint(0, 3)):
            body.append(self.pick([self.call, self.test, self.test, self.binder])(bound))
        confidence = self.confidence()
        if self.chance(0.1):  # too early, so that it sees no value
            body.insert(0, f"\\+ f({self.term('n', bound)})")
        if not confidence and self.chance(0.15):
            body.append(f"forall(e({self.term('n', bound)}, Each), f(Each))")
        if bound["i"] and self.chance(0.2):
            confidence, body = "P::", [*body, f"P is 1 / (2 + abs({self.pick(bound['i'])}))"]
        head = f"{confidence}{self.atom(name, sorts, bound)}"
        if self.chance(0.25):
            head = f"0.2::{self.atom(name, sorts, bound)} ; 0.5::{self.atom(name, sorts, bound)}"
        rule = f"{head} {self.pick([':-', ':-', '<-'])} {', '.join(body)}."
        if self.chance(0.1):
            rule += f"\n0.4::\\+{self.atom(name, sorts, {'n': ['X']})} :- f(X)."
        return rule
