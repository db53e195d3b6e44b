"""Print a workload for gkp or a peer: python -m benchmarks.relational NAME SIZE DIALECT.

DIALECT is gkp, problog, clingo or swi. The last two drop confidences, so they give only the set of answers.

NAME             SIZE       what
tc_left          nodes      closure of a random graph, 3 edges a node, left-recursive, bound query
tc_right         nodes      the same, right-recursive
tc_open          nodes      left-recursive, open query
triangle         edges      all triangles of a skewed graph
rbac             users      role hierarchy with exceptions, 100 ground queries and 2 open ones
points_to        statements inclusion-based pointer analysis with fields, open query
same_generation  people     cousins of any degree in ten generations, one bound query and one open
liveness         statements live variables of a flow graph: a recursion with an exception, open query
walks            nodes      the lengths of walks up to 20 from one node: a recursion with arithmetic
kg               triples    skewed weighted triples, 30 chain rules applied once, 10 tail queries
kg_neg           triples    kg with 3% negative facts (problog gets max(for - against, 0))
kg_open          triples    kg, one open query
kg_rec           triples    the rules feed each other, as mined rules do when pasted in; 1 ground query
kg_rec_neg       triples    kg_rec with 3% negative facts (gkp only)
qmr              diseases   two-layer noisy-or network, 7 findings a disease, all findings' marginals
layered          nodes      noisy-or layers of width 10, 3 parents, the last layer's marginals
layered_all      nodes      the same, all marginals
reliability      columns    whether the corners of a mesh of 3 rows stay connected, over two-way links
markov           steps      a chain over 4 states, and where it is at the end
observed_chain   steps      a hidden chain over 2 states, a signal seen at each step, all posteriors
contested        rules      one atom with as many uncertain rules for it as against it (gkp only)
"""

import random
import re
import sys
from functools import partial
from itertools import accumulate, pairwise

# A maker yields gkp statements, "?goal" for a query and "@p/n" for a predicate that swi should table.


def zipf(rng, n, exponent):
    weights, items = list(accumulate((i + 1) ** -exponent for i in range(n))), range(n)
    return lambda: rng.choices(items, cum_weights=weights)[0]


def tc(n, rng, dialect, right=False, goal="path(n0,Y)"):
    edges = {(0, 1)}
    while len(edges) < 3 * n:
        edges.add((rng.randrange(n), rng.randrange(n)))
    yield from (f"edge(n{a},n{b})." for a, b in sorted(edges))
    yield "@path/2"
    yield "path(X,Y) :- edge(X,Y)."
    yield "path(X,Y) :- edge(X,Z), path(Z,Y)." if right else "path(X,Y) :- path(X,Z), edge(Z,Y)."
    yield "?" + goal


def triangle(n, rng, dialect):
    node, edges, names = zipf(rng, n // 5, 0.5), set(), rng.sample(range(n // 5), n // 5)
    while len(edges) < n:
        a, b = sorted((names[node()], names[node()]))
        if a != b:
            edges.add((a, b))
    yield from (f"e(n{a},n{b})." for a, b in sorted(edges))
    yield "@tri/3"
    yield "tri(X,Y,Z) :- e(X,Y), e(Y,Z), e(X,Z)."
    yield "?tri(X,Y,Z)"


def rbac(n, rng, dialect):
    roles, docs, facts = n // 10, n, set()
    role = zipf(rng, roles, 0.7)
    for r in range(1, roles):
        facts |= {f"inherits(r{r},r{rng.randrange(r)})." for _ in range(rng.choice((1, 1, 2)))}
    for u in range(n):
        facts |= {f"member_of(u{u},r{rng.randrange(roles)})." for _ in range(2)}
        facts |= {
            f"{p}(u{u})." for p, share in (("suspended", 0.03), ("cleared", 0.3)) if rng.random() < share
        }
    for d in range(docs):
        facts |= {f"grant(r{role()},{action},d{d})." for action in ("read", "read", "write")}
        if rng.random() < 0.2:
            facts.add(f"deny(r{role()},d{d}).")
        if rng.random() < 0.1:
            facts.add(f"secret(d{d}).")
    yield from sorted(facts)
    yield from ("@has/2", "@barred/2", "@can/3")
    yield "has(U,R) :- member_of(U,R)."
    yield "has(U,R) :- has(U,S), inherits(S,R)."
    yield "barred(U,D) :- deny(R,D), has(U,R)."
    yield "barred(U,D) :- secret(D), member_of(U,R), unless(cleared(U))."
    yield "can(U,A,D) :- has(U,R), grant(R,A,D), unless(suspended(U)), unless(barred(U,D))."
    yield from (f"?can(u{u},read,d{rng.randrange(docs)})" for u in rng.sample(range(n), 100))
    yield from ("?can(u1,write,D)", "?can(U,read,d1)")


def kg(n, rng, dialect, negative=False, recursive=False, open_query=False):
    head, rules = "r" if recursive else "h", []
    for i in range(30):
        names = ["X", *"AB"[: rng.choices((0, 1, 2), (2, 6, 2))[0]], "Y"]
        body = [
            f"r{rng.randrange(20)}({a},{b})" if rng.random() < 0.7 else f"r{rng.randrange(20)}({b},{a})"
            for a, b in pairwise(names)
        ]
        rules.append(f"0.{rng.randint(10, 90)}::{head}{i % 10}(X,Y) :- {', '.join(body)}.")
    subject, target, facts = zipf(rng, n // 5, 0.6), zipf(rng, n // 5, 0.8), {}
    while len(facts) < n:
        facts[rng.randrange(20), subject(), target()] = rng.randint(30, 99)
    other = random.Random(2)
    for (r, s, o), weight in sorted(facts.items()):
        against = other.randint(10, 60) if negative and other.random() < 0.03 else 0
        if dialect == "gkp":
            yield f"{weight / 100}::r{r}(e{s},e{o})."
            if against:
                yield f"{against / 100}::-r{r}(e{s},e{o})."
        else:
            yield f"{max(weight - against, 0) / 100}::r{r}(e{s},e{o})."
    yield from (f"@{head}{r}/2" for r in range(10))
    if not recursive:
        yield from (f"h{r}(X,Y) :- r{r}(X,Y)." for r in range(10))
    yield from rules
    # As in link prediction, the queries come from the triples, so busy entities are asked about more.
    asked = rng.sample([each for each in facts if each[0] < 10], 10)
    if open_query:
        yield "?h0(X,Y)"
    elif recursive:
        yield "?r{}(e{},e{})".format(*asked[0])
    else:
        yield from (f"?h{r}(e{s},Y)" for r, s, _ in asked)


def qmr(n, rng, dialect):
    yield from (f"{rng.randint(1, 100) / 1000}::d{d}." for d in range(n))
    for f in range(7 * n):
        yield f"0.01::f{f}."
        for d in rng.sample(range(n), rng.randint(2, min(n, 12))):
            yield f"{rng.choice((0.025, 0.2, 0.5, 0.8, 0.985))}::f{f} :- d{d}."
    yield from (f"?f{f}" for f in range(7 * n))


def layered(n, rng, dialect, everything=False):
    for i in range(n):
        yield f"{rng.randint(20, 60) / 100 if i < 10 else 0.02}::x{i}."
        for parent in rng.sample(range(10), 3) if i >= 10 else ():
            yield f"{rng.randint(20, 70) / 100}::x{i} :- x{(i // 10 - 1) * 10 + parent}."
    yield from (f"?x{i}" for i in range(0 if everything else n - 10, n))


def points_to(n, rng, dialect):
    """Most statements stay within a function of 20 variables."""
    variables = n * 3 // 5

    def near(v):
        return rng.randrange(variables) if rng.random() < 0.1 else v - v % 20 + rng.randrange(20)

    facts = set()
    while len(facts) < n:
        kind, v, field = rng.random(), rng.randrange(variables), rng.randrange(4)
        if kind < 0.2:
            facts.add(f"alloc(v{v},o{len(facts)}).")
        elif kind < 0.7:
            facts.add(f"assign(v{v},v{near(v)}).")
        else:
            facts.add(f"{'load' if kind < 0.85 else 'store'}(v{v},f{field},v{near(v)}).")
    yield from sorted(facts)
    yield from ("@points/2", "@field/3")
    yield "points(V,O) :- alloc(V,O)."
    yield "points(V,O) :- assign(V,W), points(W,O)."
    yield "points(V,O) :- load(V,F,W), points(W,B), field(B,F,O)."
    yield "field(B,F,O) :- store(V,F,W), points(V,B), points(W,O)."
    yield "?points(V,O)"


def same_generation(n, rng, dialect):
    width = n // 10
    for child in range(width, 10 * width):
        above = (child // width - 1) * width
        for parent in sorted({rng.randrange(width) for _ in range(rng.choice((1, 1, 2)))}):
            yield f"parent(p{child},p{above + parent})."
    yield "@sg/2"
    yield "sg(X,Y) :- parent(X,P), parent(Y,P)."
    yield "sg(X,Y) :- parent(X,P), sg(P,Q), parent(Y,Q)."
    yield from (f"?sg(p{10 * width - 1},Y)", "?sg(X,Y)")


def liveness(n, rng, dialect):
    for at in range(n):
        jumps = [max(at + rng.randint(-20, 20), 0)] * (at % 5 == 0)
        yield from (f"flows(s{at},s{to})." for to in sorted({at + 1, *jumps}))
        yield f"reads(s{at},v{rng.randrange(40)})."
        yield from [f"writes(s{at},v{rng.randrange(40)})."] * (at % 2)
    yield "@live/2"
    yield "live(S,V) :- reads(S,V)."
    yield "live(S,V) :- flows(S,T), live(T,V), unless(writes(S,V))."
    yield "?live(S,V)"


def walks(n, rng, dialect):
    yield from (line for line in tc(n, rng, dialect) if line.startswith("edge"))
    yield "@walk/2"
    yield "walk(n0,0)."
    yield "walk(Y,M) :- walk(X,N), N < 20, edge(X,Y), M = N + 1."
    yield "?walk(X,N)"


def reliability(n, rng, dialect):
    for column in range(n):
        for row in range(3):
            ends = [(column, row + 1)] * (row < 2) + [(column + 1, row)] * (column < n - 1)
            yield from (f"0.{rng.randint(80, 99)}::link(n{column}_{row},n{c}_{r})." for c, r in ends)
    yield "@reached/1"
    yield "reached(n0_0)."
    yield "reached(Y) :- reached(X), link(X,Y)."
    yield "reached(Y) :- reached(X), link(Y,X)."
    yield f"?reached(n{n - 1}_2)"


def markov(n, rng, dialect):
    yield from (f"next({step},{step + 1})." for step in range(n))
    yield "at(0,s0)."
    for state in range(4):
        # It seldom moves, so that the end still depends on the number of steps.
        moves = [rng.randint(1, 9) * (to != state) for to in range(4)]
        moves[state] = 10_000 - sum(moves)
        heads = " ; ".join(f"{share / 10_000}::at(U,s{to})" for to, share in enumerate(moves))
        yield f"{heads} :- next(T,U), at(T,s{state})."
    yield f"?at({n},S)"


def observed_chain(n, rng, dialect):
    yield "0.5::state(0,a) ; 0.5::state(0,b)."
    yield "0.8::state(U,a) ; 0.2::state(U,b) :- next(T,U), state(T,a)."
    yield "0.3::state(U,a) ; 0.7::state(U,b) :- next(T,U), state(T,b)."
    yield from ("0.6::signal(T) :- state(T,a).", "0.2::signal(T) :- state(T,b).")
    for step in range(n):
        yield f"next({step},{step + 1}). evidence(signal({step}), {str(rng.random() < 0.5).lower()})."
        yield f"?state({step},a)"


def contested(n, rng, dialect):
    for i in range(n):
        yield f"0.{rng.randint(10, 90)}::sign{i}."
        yield f"{rng.randint(1, 4 if i % 2 else 9) / n:.8f}::{'-' * (i % 2)}claim :- sign{i}."
    yield "?claim"


MAKERS = {
    "tc_left": tc,
    "tc_right": partial(tc, right=True),
    "tc_open": partial(tc, goal="path(X,Y)"),
    "kg_neg": partial(kg, negative=True),
    "kg_open": partial(kg, open_query=True),
    "kg_rec": partial(kg, recursive=True),
    "kg_rec_neg": partial(kg, recursive=True, negative=True),
    "layered_all": partial(layered, everything=True),
    **{f.__name__: f for f in (triangle, rbac, kg, qmr, layered, liveness, walks)},
    **{f.__name__: f for f in (points_to, same_generation, reliability, markov, observed_chain, contested)},
}
# If not all.
DIALECTS = {
    **dict.fromkeys(("kg_rec_neg", "contested"), ("gkp",)),
    **dict.fromkeys(("markov", "observed_chain"), ("gkp", "problog")),
}
UNLESS = {"problog": r"\\+ \1", "swi": r"\\+ \1", "clingo": r"not \1"}


def render(name, size, dialect):
    lines = list(MAKERS[name](size, random.Random(1), dialect))
    if dialect == "swi":
        yield ":- style_check(-discontiguous), style_check(-singleton)."
        yield ":- set_prolog_flag(table_space, 3000000000)."
        yield from (f":- table {line[1:]}." for line in lines if line[0] == "@")
        yield "main :- forall((query(G), call(G)), (writeq(G), nl))."
    if dialect == "clingo":
        yield "#show."
    for line in lines:
        if line[0] == "@":
            continue
        if line[0] == "?":
            yield f"#show {line[1:]} : {line[1:]}." if dialect == "clingo" else f"query({line[1:]})."
            continue
        if dialect in ("clingo", "swi"):
            line = line.split("::")[-1]
        if dialect != "gkp" and ":-" in line:
            line = re.sub(r"unless\((\w+\([^()]*\))\)", UNLESS[dialect], line)
            line = line if dialect == "clingo" else line.replace(" = ", " is ")
        yield line


if __name__ == "__main__":
    args = sys.argv[1:]
    if len(args) != 3 or args[0] not in MAKERS or not args[1].isdigit() or args[2] not in ("gkp", *UNLESS):
        sys.exit(__doc__)
    if args[2] not in DIALECTS.get(args[0], args):
        sys.exit(f"{args[0]} has no counterpart in this dialect.")
    print("\n".join(render(args[0], int(args[1]), args[2])))
