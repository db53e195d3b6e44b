"""Small random programs with variables, cycles, opposition, exceptions and priorities."""

from typing import NamedTuple

ARITIES = {"p": 0, "q": 1, "r": 1, "s": 2, "t": 0, "u": 1, "w": 2}
CONSTANTS = ("a", "b")
CONFIDENCES = (0.2, 0.5, 0.7, 0.9, 1.0)
PRIORITIES = ("", "", ", 1", ", 2", ", 2", ", 3", ", tax(bird)", ", tax(penguin)", ", tax(fish, 2)")


class Line(NamedTuple):
    confidence: float
    head: str
    body: tuple[str, ...]

    def __str__(self):
        return f"{self.confidence}::{self.head}{' :- ' if self.body else ''}{', '.join(self.body)}."


def opposite(literal):
    return literal[1:] if literal[0] == "-" else f"-{literal}"


def atom(random, predicate, terms):
    args = random.choices(terms, k=ARITIES[predicate])
    return f"{predicate}({', '.join(args)})" if args else predicate


def source(program, goals=()):
    return "\n".join([*map(str, program), *(f"query({goal})." for goal in goals)])


def random_program(random):
    """Premises mostly come earlier in a random order of the predicates, so most programs have a value."""
    order = random.sample(list(ARITIES), random.randint(3, 5))
    negative = {predicate: random.choice((0, 0, 0.4, 0.5, 1)) for predicate in order}
    backwards = random.choice((0, 0.1, 0.3))
    terms = (*CONSTANTS, "X", "X", "Y", "Y", "Z")

    def literal(predicate, terms):
        return "-" * (random.random() < negative[predicate]) + atom(random, predicate, terms)

    program = []
    for level, predicate in enumerate(order):
        for _ in range(random.randint(2, 4)):
            usable = order if random.random() < backwards else order[:level]
            size = random.choice((0, 1, 1, 2, 2, 3)) if usable else 0
            body = [literal(random.choice(usable), terms) for _ in range(size)]
            head = literal(predicate, terms if body or random.random() < 0.3 else CONSTANTS)
            for _ in range(random.choice((0, 0, 1, 1, 1, 2))):
                gated = not usable or random.random() < 0.5
                exception = opposite(head) if gated else literal(random.choice(usable), terms)
                body.append(f"unless({exception}{random.choice(PRIORITIES)})")
            if random.random() < 0.05:
                head += " ; " + atom(random, predicate, terms)
            program.append(Line(random.choice(CONFIDENCES), head, tuple(body)))
    goals = [atom(random, order[-1], CONSTANTS), atom(random, random.choice(order[1:]), CONSTANTS)]
    return program, [*goals, literal(order[-1], ("X", "Y", "a"))]


def one_sided_program(random):
    """Positive, with any cycles, and with every variable bound by a premise, as ProbLog requires."""
    predicates = random.sample(list(ARITIES), 4)
    constants = (*CONSTANTS, "c")[: random.randint(2, 3)]
    program = [
        Line(random.choice(CONFIDENCES), atom(random, predicate, constants), ())
        for predicate in (*predicates, *random.choices(predicates, k=3))
    ]
    for _ in range(random.randint(2, 5)):
        terms = ("X", "X", "Y", "Y", "Z", "a")
        body = tuple(atom(random, name, terms) for name in random.choices(predicates, k=random.randint(1, 2)))
        bound = [term for term in terms if term == "a" or term in "".join(body)]
        program.append(Line(random.choice(CONFIDENCES), atom(random, random.choice(predicates), bound), body))
    return program, [atom(random, predicate, constants) for predicate in predicates]
