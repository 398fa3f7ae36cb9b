"""`help()` and a notebook tell a newcomer what they need."""

import dataclasses
import inspect
import pydoc
import re
import tomllib
from pathlib import Path

import pytest

import fave_core as fave
from tests.support.networks import network

ROOT = Path(__file__).parent.parent
ABILENE = fave.load_scenario("abilene")


@pytest.mark.parametrize("name", fave.__all__)
def test_every_public_name_documents_its_parameters_and_has_an_example(name):
    value = getattr(fave, name)
    text = inspect.getdoc(value)
    described = {word.strip("* ") for line in re.findall(r"^(.+?) : ", text, re.MULTILINE) for word in line.split(",")}
    parameters = {} if name in ("Cancelled", "InputError") else inspect.signature(value).parameters
    assert {parameter for parameter in parameters if not parameter.startswith("_")} <= described
    assert all(parameter.kind is not parameter.VAR_KEYWORD for parameter in parameters.values())
    assert "Examples\n--------\n>>> " in text
    assert "FieldInfo" not in pydoc.render_doc(value)
    fields = {field.name for field in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else set()
    members = [member for member in vars(value) if not member.startswith("_") and member not in fields]
    assert [member for member in members if not getattr(value, member).__doc__] == []


def test_ruff_checks_the_docstrings_of_every_module_that_defines_a_public_name():
    [pattern] = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["ruff"]["lint"]["per-file-ignores"]
    checked = {f"fave_core.{path.replace('/', '.')}" for path in re.search(r"\{(.*)\}", pattern)[1].split(",")}
    assert {getattr(fave, name).__module__ for name in fave.__all__} <= checked


def test_a_misspelt_option_is_refused_by_the_function_that_was_called():
    with pytest.raises(TypeError, match=r"^estimate\(\) got an unexpected keyword argument 'worker'"):
        fave.estimate(ABILENE, worker=1)


@pytest.mark.parametrize(
    "analysis",
    [
        fave.estimate,
        fave.simulate,
        fave.rank,
        lambda scenario: fave.seeds(scenario, "<b>"),
        lambda scenario: fave.study(scenario, samples=100),
        lambda scenario: fave.plan(scenario, 1),
        lambda scenario: fave.admit(scenario, flow="<b>"),
    ],
)
def test_a_result_is_one_line_and_in_a_notebook_a_table_in_which_names_stay_text(analysis):
    scenario = network([("A", "B", 100, 0.01)] * 2, [("A", "B", 1, 0.9)] * 50)
    flows = [dataclasses.replace(scenario.flows[0], name="<b>"), *scenario.flows]
    result = analysis(dataclasses.replace(scenario, flows=flows))
    assert len(repr(result)) < 120
    assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()
