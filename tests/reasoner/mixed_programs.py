"""Random programs with variables, numbers, equations, disjunctions and defaults together."""

import re
from itertools import product
from typing import NamedTuple

ARITIES = {"p": 0, "t": 0, "q": 1, "r": 1, "u": 1, "s": 2}
CONFIDENCES = (0.2, 0.5, 0.7, 0.9, 1, 1, 1)
VARIABLE = re.compile(r"\b[XYZ]\b")


class Line(NamedTuple):
    confidence: float
    head: str
    body: tuple = ()

    def __str__(self):
        head = f"({self.head})" if "=" in self.head else self.head
        return f"{self.confidence}::{head}{' :- ' if self.body else ''}{', '.join(self.body)}."

    def mapped(self, change):
        return Line(self.confidence, change(self.head), tuple(map(change, self.body)))


class Program(NamedTuple):
    lines: list
    goals: list
    constants: tuple

    @property
    def text(self):
        return "\n".join([*map(str, self.lines), *(f"query({goal})." for goal in self.goals)])


def opposite(literal):
    return literal[1:] if literal[0] == "-" else f"-{literal}"


def mixed_program(random):
    constants = random.choice(
        (("a", "b", "c"), ("a", "b"), ("a", "3", "4"), ("3", "3.0", "a"), ("3", "3.0", "1"))
    )
    order = random.sample(list(ARITIES), random.randint(3, 5))
    negative = {predicate: random.choice((0, 0, 0.3, 0.5)) for predicate in order}
    backwards, disjunctive = random.choice((0, 0, 0.2)), random.choice((0, 0, 0.2))
    functions = random.random() < 0.2

    def term(terms):
        chosen = random.choice(terms)
        return f"f({chosen})" if functions and random.random() < 0.2 else chosen

    def literal(predicate, terms, wrap=term):
        args = [wrap(terms) for _ in range(ARITIES[predicate])]
        sign = "-" if random.random() < negative[predicate] else ""
        return sign + (f"{predicate}({', '.join(args)})" if args else predicate)

    def test(known):
        left, right = random.choice(known), random.choice((*known, *constants))
        forms = ("{0} / 2 > 1", "{0} / 2 =< 1", "{0} != {1}", "{0} = {1}", "{0} + 1 > {1}", "f({0}) = {1}")
        return random.choice(forms if functions else forms[:-1]).format(left, right)

    lines = []
    for level, predicate in enumerate(order):
        for _ in range(random.randint(2, 3)):
            usable = order if random.random() < backwards else order[:level]
            size = random.choice((0, 1, 1, 2, 2)) if usable else 0
            body = [literal(random.choice(usable), (*constants, *"XXXYY")) for _ in range(size)]
            known = tuple(dict.fromkeys(VARIABLE.findall(" ".join(body))))
            terms = (*constants, *known, *known)
            head = literal(predicate, terms, random.choice if known else term)
            if known and random.random() < 0.4:
                body.append(test(known))
            for _ in range(random.choice((0, 0, 0, 1, 1))):
                gated = not usable or random.random() < 0.4
                exception = opposite(head) if gated else literal(random.choice(usable), (*terms, "Z"))
                body.append(f"unless({exception}{random.choice(('', '', ', 1', ', 2'))})")
            if random.random() < disjunctive:
                head += " ; " + literal(random.choice(order[: level + 1]), terms, random.choice).lstrip("-")
            lines.append(Line(random.choice(CONFIDENCES), head, tuple(body)))
    for _ in range(random.choice((0, 0, 1, 1, 2))):
        left = f"f({random.choice(constants)})" if functions else "a"
        sign = random.choice(("=", "=", "!="))
        lines.append(Line(random.choice((1, 1, 1, 0.6)), f"{left} {sign} {random.choice(constants)}"))
    goals = [
        literal(order[-1], constants),
        literal(order[-2], constants),
        literal(order[-1], ("X", "Y"), random.choice),
    ]
    return Program(lines, goals, constants)


def reordered(program, random):
    lines = [line._replace(body=tuple(random.sample(line.body, len(line.body)))) for line in program.lines]
    goals = random.sample(program.goals, len(program.goals))
    return program._replace(lines=random.sample(lines, len(lines)), goals=goals)


def with_a_name_split(program, random):
    twin = random.choice(("a2", "'A'"))

    def split(text):
        return re.sub(r"\ba\b", lambda _: random.choice(("a", twin)), text)

    return program._replace(lines=[*(line.mapped(split) for line in program.lines), Line(1, f"a = {twin}")])


def with_sides_swapped(program, random):
    def swap(text):
        return re.sub(r"^(\S+) (!?=) (\S+)$", r"\3 \2 \1", text) if random.random() < 0.7 else text

    return program._replace(lines=[line.mapped(swap) for line in program.lines])


def ground_by_hand(program, random):
    """None where the constants are not all the values, or are not all different."""
    if "3.0" in program.constants or "f(" in program.text or any("=" in line.head for line in program.lines):
        return None
    lines = []
    for line in program.lines:
        for values in product(program.constants, repeat=2):
            lines.append(
                line.mapped(lambda text, x=values[0], y=values[1]: text.replace("X", x).replace("Y", y))
            )
            used = set(VARIABLE.findall(str(line)))
            if any(
                name not in used and value != program.constants[0]
                for name, value in zip("XY", values, strict=True)
            ):
                lines.pop()
    return program._replace(lines=lines)


def with_a_faint_rule(program, random):
    """The table of defaults and pairing ask only whether a rule is present, so there its premise is faint."""
    head, premise = (random.choice(program.goals[:2]) for _ in range(2))
    head, body = random.choice((head, opposite(head))), random.choice(((), (premise,)))
    if "unless" in program.text:
        return program._replace(lines=[*program.lines, Line(1e-12, "faint"), Line(1, head, ("faint", *body))])
    return program._replace(lines=[*program.lines, Line(1e-12, head, body)])


REWRITINGS = (reordered, with_a_name_split, with_sides_swapped, ground_by_hand, with_a_faint_rule)
