"""The options of `:- include("parts.csv", [as(part), ...])`, from their syntax tree."""

from __future__ import annotations

from typing import Any

from gkp_grammar.lexing import words
from gkp_grammar.parsing.syntax_tree import Node
from gkp_grammar.statements import Column, Span, TableOptions

# Each with an example and its meaning.
OPTIONS = {
    "as": ("as(part)", "The predicate of the facts. `as(-part)` makes them negative."),
    "columns": ("columns([who, 'Seen at'])", "The arguments, by name or by number from 1."),
    "confidence": ("confidence(reliability)", "The column that holds each fact's confidence."),
    "text": ("text([zip])", "The columns whose cells are names, even if they look like numbers."),
    "header": ("header(false)", "Whether the first row names the columns."),
    "separator": ('separator(";")', "The character between cells."),
    "decimal": ('decimal(",")', "The decimal mark: a point or a comma."),
    "table": ("table(trucks)", "The table or view of a database."),
}


class BadOption(Exception):
    def __init__(self, span: Span, message: str) -> None:
        self.span, self.message = span, message


def table_options(listed: Node) -> TableOptions:
    if listed.kind != "list":
        raise BadOption(
            listed.span, "The options of a table are a list, such as `[as(part), header(false)]`."
        )
    values: dict[str, Any] = {}
    for option in listed.children:
        key = words.read_name(option.word) if option.word else ""
        if key not in OPTIONS:
            raise BadOption(
                option.span, f"The options of a table are {', '.join(f'`{k}`' for k in OPTIONS)}."
            )
        field = "predicate" if key == "as" else key
        if field in values:
            raise BadOption(option.span, f"`{key}` is given twice.")
        only = option.children[0] if option.kind == "call" and len(option.children) == 1 else None
        if only and key == "as" and only.kind in ("minus", "negation"):
            values["positive"], only = False, only.children[0]
        if only is None or (value := _value(key, only)) is None:
            raise BadOption(option.span, f"Write it like `{OPTIONS[key][0]}`. {OPTIONS[key][1]}")
        values[field] = value
    return TableOptions(**values)


def _value(key: str, node: Node) -> object:
    """None if the option cannot have this one."""
    name = words.read_name(node.word) if node.kind == "name" else None
    match key:
        case "columns" | "text":
            columns = tuple(map(_column, node.children))
            return columns if node.kind == "list" and None not in columns else None
        case "confidence":
            return _column(node)
        case "header":
            return {"true": True, "false": False}.get(name or "")
        case "separator":
            name = "\t" if name == "tab" else name
            return name if name and len(name) == 1 and name not in '"\r\n' else None
        case "decimal":
            return name if name in (".", ",") else None
        case "as":
            return name if name and name[0] not in "-~" else None
    return name or None


def _column(node: Node) -> Column | None:
    if node.kind == "number":
        return (int(node.word) or None) if node.word.isdigit() and len(node.word) < 10 else None
    return words.read_name(node.word) if node.kind == "name" else None
