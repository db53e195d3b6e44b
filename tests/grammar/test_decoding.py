import codecs
import gzip
from unicodedata import normalize

import pytest

from gkp_grammar.document import Document
from gkp_grammar.formatting.printer import spell
from gkp_grammar.lexing.decoding import DecodingError, decode

CLEAN = """% Café notes
0.8::bird('Zoë Müller').
Émile: 0.9::flies(X) :-
    bird(X), /* été */
    unless(-flies(X), 2).
größe(ÉTÉ, señor).
:- include("mes données.gkp").
query(flies(X)).
"""
MEANINGS = [
    "0.8::bird('Zoë Müller').",
    "Émile: 0.9::flies(X) :- bird(X), unless(-flies(X), 2).",
    "größe(ÉTÉ, señor).",
    ':- include("mes données.gkp").',
    "query(flies(X)).",
]

ENCODINGS = [
    ("utf-8", b""),
    ("utf-8", codecs.BOM_UTF8),
    ("utf-16-le", codecs.BOM_UTF16_LE),
    ("utf-16-be", codecs.BOM_UTF16_BE),
    ("utf-16-le", b""),
    ("utf-16-be", b""),
    ("utf-32-le", codecs.BOM_UTF32_LE),
    ("utf-32-be", codecs.BOM_UTF32_BE),
    ("cp1252", b""),
    ("latin-1", b""),
]
LAYOUTS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no final newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace("    ", "\t").replace(", ", ",\t"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "trailing spaces": CLEAN.replace("\n", " \n \n"),
}


def meanings(data):
    return [spell(statement.meaning) for statement in Document(decode(data).text).statements]


@pytest.mark.parametrize(("encoding", "mark"), ENCODINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_form_gives_the_clean_result_and_is_written_back_as_it_was(encoding, mark, layout):
    data = mark + LAYOUTS[layout].encode(encoding)
    assert meanings(data) == MEANINGS
    decoded = decode(data)
    assert decoded.text == LAYOUTS[layout]
    assert decoded.encode(decoded.text) == data


def test_decomposed_accents():
    assert meanings(normalize("NFD", CLEAN).encode()) == MEANINGS


def test_files_joined_with_their_marks():
    assert meanings((codecs.BOM_UTF8 + CLEAN.encode()) * 2) == MEANINGS * 2


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("", "utf-8"),
        ("price('5 €', “CAFÉ”, ‘Fuß’).", "cp1252"),
        ("鳥(すずめ).\n", "utf-16-le"),
        ("птица(воробей).\n", "utf-16-be"),
        ("p(😀).\x0c", "utf-8"),
    ],
)
def test_other_texts(text, encoding):
    assert decode(text.encode(encoding))[:2] == (text, encoding)


def test_a_character_that_the_encoding_lacks_is_refused_not_replaced():
    with pytest.raises(UnicodeEncodeError):
        decode("p(é).".encode("cp1252")).encode("p(ж).")


@pytest.mark.parametrize(
    ("data", "cause", "place"),
    [
        ("p(é).\r\nq(".encode() + b"\xe9).", "mixes UTF-8 with another encoding", (2, 3)),
        ("p.\nq(воробей).".encode("cp1251"), "encoding is unknown", (2, 3)),
        ("q(すずめ、).".encode("shift_jis"), "encoding is unknown", (1, 9)),
        (codecs.BOM_UTF8 + b"p.\nq(\xe9).", "starts as UTF-8", (2, 3)),
        ("p.\nq.".encode("utf-16")[:-1], "starts as UTF-16, but is cut short", (2, 2)),
        (b"p(a).\nq(b).\0\n", "zero byte", (2, 6)),
        (b"\0" * 100, "zero byte", (1, 1)),
        (b"p" + bytes(range(1, 32)) * 3, "control characters", (1, 2)),
        (gzip.compress(b"p(a).", mtime=0), "gzip", (1, 1)),
        (b"PK\x03\x04\x14\0", "office document", (1, 1)),
        (b"%PDF-1.7\n", "PDF", (1, 1)),
        (b"{\\rtf1\\ansi p(a).}", "RTF", (1, 1)),
    ],
)
def test_a_file_that_is_ambiguous_or_not_text_names_the_cause(data, cause, place):
    with pytest.raises(DecodingError, match=cause) as raised:
        decode(data)
    assert (raised.value.line, raised.value.column) == place
