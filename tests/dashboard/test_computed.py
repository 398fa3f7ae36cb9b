from streamlit.testing.v1 import AppTest


def page():
    from functools import partial

    import streamlit as st

    from dashboard.ui.computed import computed
    from fave_core import Scenario

    calls = st.session_state.setdefault("calls", [])

    def first(word):
        calls.append(word)
        return word

    def second(word):
        return word.upper()

    for function in (first, second):
        st.text(computed("Routing", partial(function, "load"), Scenario()))


def test_results_are_kept_and_two_functions_never_share_one():
    app = AppTest.from_function(page, default_timeout=30).run().run()
    assert [text.value for text in app.text] == ["load", "LOAD"]
    assert app.session_state["calls"] == ["load"]
