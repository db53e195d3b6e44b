"""`check` holds the findings of a text against its marks: `^^^ name` under each, on a line of its own."""

import re
from textwrap import dedent

from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.settings import Settings
from gkp_server.lints.fixing import edited, edits_of
from gkp_server.lints.flagged import Answered
from gkp_server.lints.linter import Linter
from gkp_server.lints.steps import finish
from gkp_server.workspace.workspace import Workspace

MARK = re.compile(r"( *)(\^+) ([a-z-]+)\n")


def findings_in(text, **settings):
    workspace, settings = Workspace(), Settings(**settings)
    source = workspace.open("untitled:test", text)
    root, linter = workspace.root(source), Linter(workspace)
    reasoner = Reasoner(root.statements(), settings)
    answered = [Answered(root, query, reasoner.ask(query.query)) for query in root.queries]
    found = [*linter.quick(source), *finish(linter.thorough(source, answered, settings.taxonomy))]
    return sorted(found, key=lambda finding: (finding.place.span, finding.lint))


def check(marked, **settings):
    """A text without marks must have no findings."""
    text, line_start, expected = "", 0, []
    for line in (dedent(marked).strip() + "\n").splitlines(keepends=True):
        if mark := MARK.fullmatch(line):
            expected.append(((line_start + mark.start(2), line_start + mark.end(2)), mark[3]))
        else:
            line_start, text = len(text), text + line
    found = findings_in(text, **settings)
    assert [(tuple(each.place.span), each.lint) for each in found] == sorted(expected), [
        (str(each.place), each.message) for each in found
    ]
    return found


def applied(finding, fix):
    source = finding.place.source
    return edited(source.text, edits_of(source, fix))


def check_fix(before, after):
    """The only finding has a safe fix, and nothing is left to find after it."""
    (finding,) = findings_in(before)
    assert applied(finding, finding.fix) == after
    assert findings_in(after) == []


def check_suggestions(before, *afters):
    """The only finding has no safe fix, but these guesses."""
    (finding,) = findings_in(before)
    assert finding.fix is None
    assert [applied(finding, fix) for fix in finding.suggestions] == list(afters)


def related_texts(finding):
    return [place.source.text[slice(*place.span)] for place, _ in finding.related]
