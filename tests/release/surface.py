"""Everything that a program can rely on, listed as one fact a line.

To pin a release, run this against its code and keep the output: `python -m tests.release.surface > surface.txt`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import typing
from collections.abc import Mapping
from pathlib import Path

import typer

import fave_core as fave
from dashboard.launch import app

VERSION_1 = Path(__file__).parent.parent / "data" / "version-1.json"
VERSION_2 = VERSION_1.with_name("version-2.json")
COMMAND_LINES = (
    "estimate",
    "simulate",
    "seeds --flow F1",
    "study --samples 100",
    "rank",
    "plan --links 1 --cheapest",
    "size --growth 100% --years 1",
    "sla --mttr 4",
    "admit --flow F2",
)
PLAIN_TYPES = (str, int, float, bool, type(None))


def facts():
    found = {*_public_names(), *_flags(), *_printed_keys()}
    for name, result in _results():
        found.update(_attributes(name, result))
        if hasattr(result, "to_dict"):
            found.update(_json_keys(f"{name} JSON", result.to_dict()))
        if hasattr(result, "to_frame"):
            found.update(f"{name} column {column}" for column in result.to_frame().columns)
    return sorted(found)


def _public_names():
    for name in fave.__all__:
        value = getattr(fave, name)
        yield f"name {name}"
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        if name not in ("Cancelled", "InputError") and callable(value):
            yield from _parameters(name, value)


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from (f"{name} takes {keyword}" for keyword in _keywords_behind(parameter))
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{name} takes any number of arguments from place {place}"
        else:
            yield f"{name} takes {parameter.name}"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name} takes {parameter.name} in place {place}"
            if isinstance(parameter.default, (*PLAIN_TYPES, tuple)):
                yield f"{name} defaults {parameter.name} to {parameter.default!r}"


def _keywords_behind(parameter):
    """The first release hid the run options and the import options behind `**options`."""
    if unpacked := typing.get_args(parameter.annotation):
        return list(unpacked[0].__annotations__)
    from fave_core.formats.importer import ImportOptions

    return [field.name for field in dataclasses.fields(ImportOptions)]


def _flags():
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        for parameter in command.params:
            flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag.startswith("-")]
            yield from (f"fave {name} {flag}" for flag in flags)
            if flags and isinstance(parameter.default, PLAIN_TYPES):
                yield f"fave {name} {flags[0]} defaults to {parameter.default!r}"


def _printed_keys():
    for line in COMMAND_LINES:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            app([*line.split(), str(VERSION_2), "--json"], standalone_mode=False)
        yield from _json_keys(f"fave {line.split()[0]} prints ", json.loads(printed.getvalue()))


def _results():
    scenario = fave.load_scenario(VERSION_1)
    abilene = fave.load_scenario("abilene")
    yield "Scenario", scenario
    yield "Simulator", fave.Simulator(scenario)
    yield "import_scenario", fave.import_scenario(VERSION_1)
    yield "estimate", fave.estimate(scenario)
    yield "simulate", (simulation := fave.simulate(scenario, ["L2"]))
    yield "simulate.route", simulation.route("F1")
    yield "seeds", fave.seeds(scenario, "F1")
    yield "study", fave.study(scenario, samples=100)
    yield "rank", fave.rank(scenario)
    yield "plan", fave.plan(scenario, 1)
    yield "admit", fave.admit(scenario, flow="F2")
    for demand in (1000, 2000):  # The first is sold but worsens some flows; the second harms others.
        yield "admit", fave.admit(abilene, "NYCMng", "WASHng", demand, headroom=False)
    yield "admit", fave.admit(abilene, "LOSAng", "SNVAng", 7000, headroom=False)
    newer = fave.load_scenario(VERSION_2)
    yield "Scenario", newer
    yield "simulate.route", fave.simulate(newer, ["L1"]).route("F1")
    yield "plan", fave.plan(newer, 1, same_ducts=True)
    yield "size", fave.size(newer, growth=1, years=1, fixed_cost=1)
    yield "sla", fave.sla(newer, mttr=4)
    steps = []
    fave.estimate(scenario, progress=steps.append)
    yield "progress", steps[0]
    try:
        dataclasses.replace(scenario, nodes=())
    except fave.ScenarioError as error:
        yield "ScenarioError.problems", error.problems


def _attributes(path, value, depth=0):
    if isinstance(value, Mapping | list | tuple):
        items = value.values() if isinstance(value, Mapping) else value
        for item in list(items)[:6]:
            yield from _attributes(f"{path}[]", item, depth)
    elif type(value).__module__.startswith("fave_core"):
        yield f"{path} is a {type(value).__name__}"
        for name in (name for name in dir(value) if not name.startswith("_")):
            yield f"{path}.{name}"
            attribute = getattr(value, name)
            if inspect.ismethod(attribute):
                yield from _parameters(f"{path}.{name}", attribute)
            elif depth < 3:
                yield from _attributes(f"{path}.{name}", attribute, depth + 1)


def _json_keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _json_keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _json_keys(f"{path}[]", item)


if __name__ == "__main__":
    print("\n".join(facts()))
