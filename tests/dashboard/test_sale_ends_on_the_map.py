"""Choosing a sale's ends on the map."""

import json

from streamlit.proto.WidgetStates_pb2 import WidgetState

from tests.support.app import deliver, opened, request, settled
from tests.support.networks import SPUR


def test_two_clicks_choose_the_ends_and_a_link_or_a_repeated_node_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = opened(SPUR, tmp_path).switch_page("views/sales/page.py").run()
    [drawn] = (each.proto for each in app.get("bidi_component") if each.proto.id.endswith("sale-map"))
    clicks = ["node:A", "node:A", "node:D", "link:1", "node:C"]
    queue = [{"number": number, "names": [name]} for number, name in enumerate(clicks, 1)]
    events = {"sender": "map", "epoch": app.session_state["_tab"].workspace.epoch, "queue": queue}
    deliver(app, request(app, WidgetState(id=drawn.id, json_value=json.dumps({"events": events}))))
    settled(app)
    assert [box.value for box in app.selectbox if box.label in ("From", "To")] == ["D", "C"]
