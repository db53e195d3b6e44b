"""Turning a server's replies into text that a test can spell out."""

from gkp_server.workspace.disk.addresses import path_of


def marked(document, ranges):
    """The text with «» around each range."""
    text = document.text
    for where in sorted(ranges, key=lambda each: each.start, reverse=True):
        start, end = document.offset(where.start), document.offset(where.end)
        text = f"{text[:start]}«{text[start:end]}»{text[end:]}"
    return text


def unmarked(text):
    return text.replace("«", "").replace("»", "")


def place(uri, where):
    return f"{path_of(uri).name}:{where.start.line + 1}:{where.start.character + 1}"


def places(locations):
    return [place(each.uri, each.range) for each in locations]
