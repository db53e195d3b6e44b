"""Turn the formulas of one file into statements: clauses, questions, and the names that they need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from hashlib import blake2b

from gkp_grammar.document import Placed
from gkp_grammar.formatting.printer import spell
from gkp_grammar.notations.clausification import Clausifier
from gkp_grammar.notations.formulas import (
    QUESTION_ROLES,
    Formula,
    Implication,
    Junction,
    Not,
    Quantified,
    Unreadable,
    negation,
    parts_of,
)
from gkp_grammar.statements import Literal, Meaning, Problem, Query, Rule, Span, Statement, Unless


class Collection:
    """All spans given to it count from the start of the file."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._placed: list[Placed] = []
        self._denials: list[tuple[Span, Formula]] = []
        self._names_made: Counter[str] = Counter()

    def add(self, span: Span, meanings: Iterable[Meaning]) -> None:
        text = self._text[span.start : span.end]
        self._placed += [Placed(Statement(text, meaning), span.start) for meaning in meanings]

    def add_broken(self, span: Span, problem: Problem) -> None:
        problem = problem._replace(span=problem.span.shifted(-span.start))
        self._placed.append(Placed(Statement(self._text[span.start : span.end], None, problem), span.start))

    def add_formula(
        self, span: Span, formula: Formula, confidence: float, name: str | None, role: str | None
    ) -> None:
        try:
            if role == "negated_conjecture":
                self._denials.append((span, formula))
            elif role in QUESTION_ROLES:
                self.add(span, self._question(formula))
            elif isinstance(formula, Literal):
                self.add(span, [Rule((formula,), (), (), confidence, name, role)])
            else:
                rules = Clausifier(_Names(formula, self._names_made).fresh).rules(formula)
                share = confidence ** (1 / len(rules)) if len(rules) > 1 else confidence
                self.add(span, [Rule(*rule[:3], share, name, role) for rule in rules])
        except Unreadable as error:
            self.add_broken(span, Problem(span, error.message, error.code))

    def finish(self) -> list[Placed]:
        """The negated conjectures of a file deny one conjecture together. It is asked at the last of them."""
        if self._denials:
            free_variables = Clausifier(str).free_variables
            closed = tuple(Quantified(True, free_variables(denial), denial) for _, denial in self._denials)
            self.add_formula(self._denials[-1][0], Not(Junction(True, closed)), 1.0, None, "conjecture")
            self._placed.sort(key=lambda placed: placed.start)
        return self._placed

    def _question(self, formula: Formula) -> list[Meaning]:
        """What is not a conjunction of literals is asked through a new atom that is equivalent to it."""
        if any(isinstance(part, Unless) for part in _all_parts(formula)):
            raise Unreadable("A question cannot have an exception.")
        if goals := _conjunction(formula):
            return [Query(goals)]
        names = _Names(formula, self._names_made)
        clausifier = Clausifier(names.fresh)
        asked = Literal(True, names.fresh("ask"), clausifier.free_variables(formula))
        definition = (Implication(formula, asked), Implication(Not(formula), negation(asked)))
        return [*clausifier.rules(Junction(True, definition)), Query((asked,))]


class _Names:
    """New names carry a digest of their formula.

    So files that are read apart can be joined, and a name does not change with the layout of its file.
    """

    def __init__(self, formula: Formula, made: Counter[str]) -> None:
        self._formula, self._made = formula, made
        self._digest = ""

    def fresh(self, kind: str) -> str:
        if not self._digest:
            spelling = "\n".join(map(_label, _all_parts(self._formula)))
            self._digest = blake2b(spelling.encode(errors="surrogatepass"), digest_size=6).hexdigest()
        stem = f"${kind}_{self._digest}"
        self._made[stem] += 1
        return f"{stem}_{self._made[stem]}"


def _all_parts(formula: Formula) -> list[Formula]:
    found = [formula]
    for part in found:
        found += parts_of(part)
    return found


def _label(formula: Formula) -> str:
    match formula:
        case Literal() | Unless():
            literal = formula.literal if isinstance(formula, Unless) else formula
            rule = Rule((), (), (formula,)) if isinstance(formula, Unless) else Rule((formula,))
            # The printer renames variables that GKP cannot spell, so their own names are added.
            return f"{spell(rule)} {Rule((literal,)).variables}"
        case Junction(conjunctive, parts):
            return f"{conjunctive} {len(parts)}"
        case Quantified(universal, variables):
            return f"{universal} {variables}"
    return type(formula).__name__


def _conjunction(formula: Formula) -> tuple[Literal, ...]:
    """The literals, if the formula is no more than a conjunction of some."""
    goals = []
    stack = [(formula, True)]
    while stack:
        part, positive = stack.pop()
        match part:
            case Literal():
                goals.append(part if positive else part.negated)
            case Not(operand):
                stack.append((operand, not positive))
            case Quantified(_, (), body):
                stack.append((body, positive))
            case Junction(conjunctive, parts) if conjunctive == positive or len(parts) == 1:
                stack += [(inner, positive) for inner in reversed(parts)]
            case _:
                return ()
    return tuple(goals)
