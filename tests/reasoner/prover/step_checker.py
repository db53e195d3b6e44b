"""Checks a printed proof step by step, from its text alone. It shares no code with the prover."""

from itertools import product

from gkp_grammar.document import Document
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Compound, Variable
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.knowledge.unification import instantiate, match


def check_proof(proof, goals, rules):
    """Fail unless the proof derives the ground goals, or refutes their denial."""
    clauses = []
    for at, step in enumerate(proof.steps):
        assert all(premise < at for premise in step.premises), step
        clause, premises = parse(step.conclusion), [clauses[premise] for premise in step.premises]
        if step.inference == "input":
            assert is_instance(rules[step.statement].literals, clause), step
        elif step.inference == "goal":
            assert undecided(clause) == undecided([goal.negated for goal in goals]), step
        elif step.inference == "application" and step.statement is not None:
            assert follows_by_rule(rules[step.statement], clause[0], [each[0] for each in premises]), step
        elif step.inference == "paramodulation":
            assert any(each <= undecided(clause) for each in paramodulants(*premises)), step
        elif len(premises) == 2:
            assert any(each <= undecided(clause) for each in resolvents(*premises)), step
        elif premises:
            assert undecided(premises[0]) <= undecided(clause), step
        else:
            assert any(map(decide, clause)), step
        clauses.append(clause)
    used = {premise for step in proof.steps for premise in step.premises}
    assert used == set(range(len(proof.steps) - 1)), "a step is not used"
    if clauses[-1]:
        assert undecided(clauses[-1]) == undecided(goals)
    else:
        assert any(step.inference == "goal" for step in proof.steps), "the refutation does not use the goal"


def parse(text):
    if text == "false":
        return []
    (statement,) = Document(f"{text} .").statements
    return [instantiate(literal, {}) for literal in statement.meaning.head]


def undecided(literals):
    """As a set, without what is false by arithmetic, and with the sides of equations in one order."""
    evaluated = (instantiate(literal, {}) for literal in literals)
    return {
        each._replace(args=tuple(sorted(each.args, key=repr))) if each.predicate == "=" else each
        for each in evaluated
        if decide(each) is not False
    }


def is_instance(patterns, literals):
    values = {}
    for pattern, literal in zip(patterns, literals, strict=True):
        if pattern[:2] != literal[:2]:
            return False
        for left, right in zip(pattern.args, literal.args, strict=True):
            if not (isinstance(left, Compound) and left.arithmetic) and not match([left], [right], values):
                return False
    fixed = {variable: value for variable, value in values.items() if not isinstance(value, Variable)}
    return len(fixed) < len(values) or [instantiate(each, fixed) for each in patterns] == literals


def follows_by_rule(rule, conclusion, premises):
    known = [conclusion, *(premise.negated for premise in premises)]
    choices = [[each for each in known if each[:2] == pattern[:2]] for pattern in rule.literals]
    return any(
        conclusion in chosen and is_instance(rule.literals, list(chosen)) for chosen in product(*choices)
    )


def resolvents(first, second):
    first, second = undecided(first), undecided(second)
    return [(first - {each}) | (second - {each.negated}) for each in first if each.negated in second]


def paramodulants(target, source=None):
    if source is None:  # equality factoring: `s = t ; s = u` gives `t != u ; s = u`
        equations = [each for each in target if each[:2] == (True, "=")]
        for dropped, kept in product(equations, repeat=2):
            for (s, t), (same, u) in product(
                (dropped.args, dropped.args[::-1]), (kept.args, kept.args[::-1])
            ):
                if s == same:
                    yield undecided([*(set(target) - {dropped}), kept, Literal(False, "=", (t, u))])
        return
    for equation, literal in product(source, target):
        for old, new in (equation.args, equation.args[::-1]) if equation[:2] == (True, "=") else ():
            for args in replacements(literal.args, old, new):
                rest = (undecided(target) - undecided([literal])) | (
                    undecided(source) - undecided([equation])
                )
                yield rest | undecided([literal._replace(args=args)])


def replacements(terms, old, new):
    for at, term in enumerate(terms):
        inner = replacements(term.args, old, new) if isinstance(term, Compound) else ()
        for changed in [*([new] if term == old else []), *(Compound(term.functor, args) for args in inner)]:
            yield (*terms[:at], changed, *terms[at + 1 :])
