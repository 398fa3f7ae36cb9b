"""A flow's paths as cells of the table: one column for each."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from fave_core import Flow, InputError, Scenario, ScenarioError
from fave_core.errors import Problem
from fave_core.formats.values.columns import path_fields
from fave_core.formats.values.paths import DYNAMIC, PathReader, PathWriter, path_heading
from fave_core.model.rows import Path


def path_column(position: int) -> str:
    return path_heading(position).lower().replace(" ", "_")


def is_path_column(column: str) -> bool:
    return bool(path_fields([column]))


def path_columns(scenario: Scenario) -> tuple[str, ...]:
    """One more than any flow uses, so that another backup can be typed."""
    return tuple(map(path_column, range(1 + max([1, *(len(flow.paths) for flow in scenario.flows)]))))


class PathCells:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._writer = scenario, PathWriter(scenario)

    @cached_property
    def _reader(self) -> PathReader:
        return PathReader((node.name for node in self._scenario.nodes), self._scenario.links)

    def cells(self, flow: Flow) -> dict[str, str]:
        return {path_column(position): self._writer.text(path) for position, path in enumerate(flow.paths)}

    def paths(self, cells: Mapping[str, Any], source: str, target: str) -> tuple[Path, ...]:
        """`cells` are in order of preference. Raises `ScenarioError`, with the column of each problem."""
        texts = {column: text for column, text in cells.items() if text and text.strip()}
        paths, problems = [], []
        if texts and "path" not in texts:
            message = f"a backup needs a path before it. Fill it in; {DYNAMIC} is the ordinary route."
            problems.append(Problem(message, field="path"))
        for column, text in texts.items():
            try:
                paths.append(self._reader.read(text, source, target))
            except InputError as error:
                problems.append(Problem(str(error), field=column))
        if problems:
            raise ScenarioError(problems)
        return tuple(paths)
