import pytest

import fave_core as fave
from fave_core.formats.scenario_file import EXAMPLES_FOLDER, example_names
from tests.formats.rebuild_examples import EXAMPLES, build
from tests.formats.regional_example import build_regional


@pytest.mark.parametrize("name", example_names())
def test_each_example_is_small_and_states_its_origin(name):
    scenario = fave.load_scenario(name)
    assert scenario.description
    assert (EXAMPLES_FOLDER / f"{name}.json").stat().st_size < 2 * 10**6
    row = f"| `{name}` | {len(scenario.nodes)} | {len(scenario.links)}"
    assert row in (EXAMPLES_FOLDER / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_script_rebuilds_the_larger_examples(name):
    scenario = fave.load_scenario(name)
    assert build(EXAMPLES[name]) == scenario
    assert scenario.synthetic_traffic
    assert all(node.latitude is not None for node in scenario.nodes)
    assert all(flow.served for flow in fave.simulate(scenario).flows)


def test_the_script_rebuilds_the_regional_carrier():
    assert build_regional() == fave.load_scenario("regional")


def test_some_flows_of_the_middle_example_meet_their_targets_and_some_do_not():
    result = fave.estimate(fave.load_scenario("germany"), precision=0.2)
    assert min(result.count("achieved"), result.count("unreached")) > 100
