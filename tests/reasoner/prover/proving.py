"""Ask about a source text, and check every refutation that comes back."""

from gkp_grammar.document import Document
from gkp_reasoner import Reasoner, Settings
from gkp_reasoner.evaluator.grounding.merging import merged
from tests.reasoner.asking import queries_of, statements_of
from tests.reasoner.prover.step_checker import check_proof


def checked_report(text, **settings):
    statements = statements_of(text)
    (query,) = queries_of(statements)
    reasoner = Reasoner(statements, Settings(**settings))
    report, base = reasoner.ask(query), merged(reasoner.base)
    for answer in (each for each in report.answers if not each.alternatives):
        goals = list(map(base.normal, Document(f"query({answer.literal}).").statements[0].meaning.goals))
        for proofs, proved in ((answer.proofs_for, goals), (answer.proofs_against, [goals[0].negated])):
            for proof in proofs:
                if proof.steps[-1].conclusion == "false" and "NON_GROUND" not in answer.flags:
                    check_proof(proof, proved, base.rules)
    return report, {statement.id: statement.text.strip() for statement in statements}


def checked_answer(text, **settings):
    (only,) = checked_report(text, **settings)[0].answers
    return only


def blamed(text, flag):
    """The statements that a flag of the only answer names."""
    report, texts = checked_report(text)
    (answer,) = report.answers
    return {texts[each] for caveat in answer.caveats if caveat.flag == flag for each in caveat.statements}
