"""What a real Jupyter kernel shows."""

from xml.etree import ElementTree

import pytest
from jupyter_client.manager import start_new_kernel

from gkp_server.presentation.bars import COLOURS

NAME = "<script>alert(1)</script> & co"


@pytest.fixture(scope="module")
def show():
    manager, client = start_new_kernel(kernel_name="python3", startup_timeout=120)

    def show(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return next(
            (each["content"]["data"] for each in messages if each["msg_type"] == "execute_result"), None
        )

    show(
        "import gkp\n"
        "base = gkp.parse('0.9::late(T) :- delayed(T), unless(excused(T)). 0.2::excused(t1).')\n"
        f"base.add_rows('delayed', [({NAME!r}, 0.8), ('t1', 0.3)], confidence=1)\n"
        f"base.add_rows('-delayed', [({NAME!r}, 0.4), ('t1', 0.6)], confidence=1);"
    )
    yield show
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def parsed(shown):
    page = ElementTree.fromstring(shown["text/html"].replace("<details open>", "<details>"))
    assert not page.findall(".//script")
    return page


def test_answers_are_a_table_with_bars(show):
    shown = show("base.ask('delayed(T)')")
    rows = parsed(shown).findall(".//tbody/tr")
    assert ["".join(row[0].itertext()) for row in rows] == [f"delayed('{NAME}')", "delayed(t1)"]
    assert all(colour in shown["text/html"] for colour in COLOURS)
    assert "accepted +0.400" in shown["text/plain"]


def test_an_explanation_is_its_graph_with_boxes_apart(show):
    graphs = parsed(show("base.explain('late(T)')")).findall("{*}svg")
    assert len(graphs) == 2 and "<script>" in "".join(graphs[0].itertext())
    for graph in graphs:
        boxes = [
            [float(each.get(key)) for key in ("x", "y", "width", "height")]
            for each in graph.findall("{*}rect")
        ]
        assert len(boxes) >= 5
        for at, (x, y, width, height) in enumerate(boxes):
            assert all(
                a >= x + width or b >= y + height or a + w <= x for a, b, w, _ in boxes[at + 1 :] if b >= y
            )
