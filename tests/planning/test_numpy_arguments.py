"""A number taken from a data frame gives the same answer as one that is typed."""

import json

import numpy as np
import pytest

import fave_core as fave
from tests.support.networks import network

CIRCUIT = network([("A", "B", 10, 0.01)], [("A", "B", 4, 0.99)])
QUESTIONS = {
    "admit": lambda n: fave.admit(CIRCUIT, "A", "B", n(0.1), availability_target=n(0.99), headroom=False, workers=1),
    "plan": lambda n: fave.plan(
        CIRCUIT, capacity=n(2.1), failure_probability=n(0.01), fixed_cost=n(0.1), budget=n(0.3), workers=1
    ),
    "size": lambda n: fave.size(CIRCUIT, n(0.1), growth=n(1.7), years=1, fixed_cost=n(0.1), budget=n(0.9), workers=1),
    "sla": lambda n: fave.sla(CIRCUIT, mttr=n(4.1), credit=n(0.1), workers=1),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_float32_is_read_as_it_prints(question):
    narrow, typed = (json.dumps(QUESTIONS[question](kind).to_dict()) for kind in (np.float32, float))
    assert narrow == typed
