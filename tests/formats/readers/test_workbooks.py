"""Number formats, formulas, and merged and hidden cells, in every spreadsheet format."""

import pytest

from fave_core import InputError
from fave_core.formats.importer import preview_import
from tests.formats.files import columns, imported, scenario_of, warned
from tests.formats.spreadsheets import GBPS, Sheet, ods, xls, xlsx

every_format = pytest.mark.parametrize("write", [xlsx, xls, ods])
HEADINGS = ["Name", "From", "To", "Capacity", "Failure probability", "SRLG"]
ROWS = [HEADINGS, ["L1", "Århus", "B", 10_000, 0.001, "Duct"], ["L2", "B", "C", 622, 0.002, None]]


@every_format
def test_a_plain_workbook_is_read_as_shown_with_no_warning(write):
    rows = [[*row, metric] for row, metric in zip(ROWS, ["Metric", 5, 7], strict=True)]
    result = imported(write(Sheet("Links", rows, formats={3: GBPS})), failure_probability=0.01, unit="Gbit/s")
    assert columns(result.scenario.links, "source", "capacity", "metric") == [("Århus", 10, 5), ("B", 0.622, 7)]
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("value", "number_format", "capacity"),
    [
        (2.5e9, '#,##0.0,,," Gbit/s"', 2500),
        (10, 'General" G"', 10_000),
        (10, "0\\ \\G\\b\\p\\s", 10_000),
        (10, '[Blue]0_)" Gbps";[Red](0)', 10_000),
        (10, "0 [$Gbps]", 10_000),
        (4, '0"x10G"', 40_000),
        (16, '"STM-"0', 2488.32),
        (622, '[>=1000000]0,," T";[>=1000]0," G";0" M"', 622),
        (10_000, '0.0,"k"', 10_000),
        (10_000, "#,##0", 10_000),
        (10_000, ";;;", 10_000),
    ],
)
def test_number_formats(value, number_format, capacity):
    sheet = Sheet("Links", [HEADINGS[:4], ["L1", "A", "B", value]], formats={3: number_format})
    assert scenario_of(xlsx(sheet)).links[0].capacity == capacity


def test_formats_give_other_units_too_and_a_bare_scale_is_warned_of():
    rows = [["From", "To", "Capacity (Gbps)", "Latency"], ["A", "B", 10_000, 800]]
    result = imported(xlsx(Sheet("Links", rows, formats={2: "0.0,", 3: '0" us"'})), failure_probability=0)
    assert columns(result.scenario.links, "capacity", "latency_ms") == [(10_000, 0.8)]
    assert warned(result, "divides")


@every_format
def test_merged_cells_and_headings(write):
    rows = [
        ["Circuits of the backbone", None, None, None, None, None],
        ["Name", "Ends", None, "Metric", None, "SRLG"],
        [None, "From", "To", "A-Z", "Z-A", None],
        ["L1", "A", "B", 10, 20, "Duct"],
        ["L2", "B", "C", 30, None, None],
    ]
    merged = [(0, 0, 0, 5), (1, 2, 0, 0), (1, 1, 1, 2), (1, 1, 3, 4), (1, 2, 5, 5), (3, 4, 5, 5), (4, 4, 3, 4)]
    scenario = scenario_of(write(Sheet("Links", rows, merged)))
    assert columns(scenario.links, "name", "metric", "reverse_metric") == [("L1", 10, 20), ("L2", 30, None)]
    assert scenario.risk_groups[0].links == ("L1", "L2")


@every_format
def test_what_is_hidden_is_warned_of(write):
    sheets = Sheet("Links", ROWS, hidden_rows=[2], hidden_columns=[4]), Sheet("Old", ROWS, hidden=True)
    result = imported(write(*sheets), failure_probability=0.01)
    assert columns(result.scenario.links, "failure_probability") == [0.001, 0.002]
    assert warned(result, "hidden rows", "row 3")
    assert warned(result, "hidden columns", "Failure probability")
    assert warned(result, "Old is a hidden sheet")


@pytest.mark.parametrize("column", [0, 1, 3, 5])
@every_format
def test_a_formula_with_no_result_passes_for_nothing_else(write, column):
    row = ["=1+1" if at == column else value for at, value in enumerate(ROWS[1])]
    content = write(Sheet("Links", [HEADINGS, row]))
    if write is xls:
        assert warned(preview_import([("old.xls", content)]), "has formulas")
    else:
        with pytest.raises(InputError, match=f"row 2, {HEADINGS[column]}: .*formula with no result"):
            scenario_of(content)


@every_format
def test_a_cut_off_workbook_is_refused(write):
    with pytest.raises(InputError, match="damaged"):
        scenario_of(write(Sheet("Links", ROWS))[:700])
