"""The capacity plan and the weighing, on the Proposals page and in the report."""

import csv
import html
import io
import re
import shlex
import threading
from dataclasses import replace

import pytest

import fave_core as fave
from dashboard.report.capacity import capacity_section, size_command_line
from dashboard.sizing import CapacityPlan, RulesAlone, SizingTerms, capacity_plan
from dashboard.tables.sizing import order_list, orders_by_year, plan_and_rules, rules_alone
from fave_core.formats.export import spreadsheet_csv
from fave_core.planning.proposals.editing import adopt
from tests.support.app import opened, settled
from tests.support.commands import fave_command
from tests.support.networks import SPUR, network

HOSTILE = "=cmd|<b>x</b>"


@pytest.fixture
def proposals(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))

    def open_on(scenario, tab):
        app = opened(scenario, tmp_path).switch_page("views/proposals/page.py")
        app.session_state["proposals-tab"] = tab
        return Page(app).run()

    return open_on


class Page:
    def __init__(self, app):
        self.app = app

    def run(self):
        settled(self.app)
        return self

    def field(self, label):
        fields = (*self.app.text_input, *self.app.number_input, *self.app.selectbox, *self.app.checkbox)
        return next(each for each in fields if each.label.startswith(label))

    def press(self, label, **typed):
        for field, value in typed.items():
            self.field(field).set_value(value)
        next(each for each in self.app.button if each.label.replace("\\", "").startswith(label)).click()
        return self.run()

    @property
    def answer(self):
        return next(
            html.unescape(each.proto.body) for each in self.app.get("html") if 'role="status"' in each.proto.body
        )

    @property
    def scenario(self):
        return self.app.session_state["_tab"].workspace.scenario


def test_the_plan_is_sized_again_for_a_cheaper_point_and_adopted_and_undone(proposals):
    page = proposals(SPUR, "Capacity plan")
    assert "Adding 80 Gbit/s on 2 links meets all 2 attainable targets." in page.answer
    page.press("Size for 20 Gbit/s")
    assert "With a budget of 20 Gbit/s, adding 20 Gbit/s on 2 links meets 1 of 2" in page.answer
    assert page.field("Budget").value == "20 Gbit/s"
    page.press("No budget").press("Adopt this plan")
    assert [link.capacity for link in page.scenario.links] == [100, 50, 50, 10]
    assert "No capacity is added" in page.answer
    assert page.press("Undo").scenario.links == SPUR.links


def test_the_knee_leads_and_can_be_adopted(proposals):
    page = proposals(SPUR, "Capacity plan")
    assert "Adding 20 Gbit/s on 2 links meets 1 target. Adding 80 Gbit/s" in page.answer
    assert "fixed traffic" not in page.answer
    page.app.toggle[0].set_value(True)
    assert [link.capacity for link in page.run().press("Adopt the knee").scenario.links] == [100, 20, 20, 10]


def test_the_plan_says_what_fixed_traffic_would_have_given(proposals):
    flows = [replace(flow, profile="Half") for flow in SPUR.flows]
    half = [fave.Profile(name="Half", values=[0.5, 0.25])]
    answer = proposals(
        replace(SPUR, flows=flows, profiles=half, start="2026-03-02", slot_minutes=60), "Capacity plan"
    ).answer
    assert "Adding 40 Gbit/s" in answer and "the whole plan would add 80 Gbit/s and meet 2." in answer


def test_the_rules_come_before_any_plan_and_a_first_plan_before_its_check():
    steps = []
    plan = capacity_plan(SPUR, SizingTerms(), progress=steps.append)
    shown = [step.partial for step in steps if step.partial is not None]
    rules = [rules_alone(each) for each in shown if isinstance(each, RulesAlone)]
    assert [each._replace(targets_met=None) for each in rules[-1]] == rules[0]
    assert rules[-1] == plan_and_rules(plan)[-2:]
    first = shown[len(rules)].sizing
    assert (first.estimate, first.rules) == (None, plan.sizing.rules)


def test_with_prices_the_budget_is_money(proposals):
    page = proposals(SPUR, "Capacity plan").press("Size the links", Fixed=1000.0, Budget="2500")
    assert "With a budget of 2,500, adding 20 Gbit/s for 2,000" in page.answer
    with pytest.raises(AssertionError, match="in money since there are prices"):
        page.press("Size the links", Budget="20G")


def test_prospects_from_sales_are_planned_for(proposals):
    page = proposals(SPUR, "Capacity plan")
    assert page.field("With prospects").disabled
    tab = page.app.session_state["_tab"]
    tab.memory["prospects"] = (tab.workspace.epoch, {"file": ("new.csv", b"From,To,Demand\nA,B,10G\n")})
    answer = page.run().press("Size the links", With=True).answer
    assert "With 1 prospect, adding" in answer and "100 Gbit/s on 2 links meets all 3" in answer


def test_the_diverse_links_are_kept_or_adopted(proposals):
    page = proposals(SPUR, "Where capacity cannot help")
    assert "No capacity can save 1 target." in page.answer and "the spur 4" in page.answer
    [kept] = page.press("Keep as a proposal").scenario.proposals
    assert [link.name for link in kept.new_links] == ["4 +1"]
    page.press("Adopt the diverse links")
    assert (len(page.scenario.links), page.scenario.proposals) == (5, ())
    assert "Every target is attainable" in page.answer


def test_the_weighing_picks_the_winner_and_warns_of_flows_with_no_revenue(proposals):
    flows = [("A", "B", 1, 0.999), ("B", "A", 1, 0.999), ("B", "C", 8, 0.999)]
    chain = network([("A", "B", 10, 0.01), ("B", "C", 10, 0.01)], flows)
    chain = replace(chain, flows=[*chain.flows[:2], replace(chain.flows[2], revenue=500)])
    page = proposals(chain, "Comparison").press("Compare", New=1)
    assert "it meets 2 of 3 targets" in page.answer and "By demand, CP1 is better: 80%" in page.answer
    page.press("Compare", Best="revenue")
    assert "is the best by revenue: 100% of the revenue" in page.answer
    assert ["Flows with no revenue weigh nothing" in each.value for each in page.app.warning] == [True]


def test_a_budget_in_capacity_is_never_shown_as_money_nor_spent_on_a_stray_cost():
    partly_priced = replace(SPUR, links=[replace(link, cost=1e6) if link.name == "2" else link for link in SPUR.links])
    plan = capacity_plan(partly_priced, SizingTerms(budget=20))
    sizing = plan.sizing
    assert (sizing.added, sizing.targets_met) == (20, 1)
    assert {each.spend for each in (sizing, *sizing.upgrades, *sizing.rules, *sizing.curve, *sizing.years)} == {None}
    assert adopt(partly_priced, sizing.proposal).links[1] == replace(partly_priced.links[1], capacity=20, cost=2e6)


def test_a_cancelled_plan_is_marked_and_can_be_reported():
    cancel, seen = threading.Event(), []

    def progress(step):
        if isinstance(step.partial, CapacityPlan):
            seen.append(step.partial)
            cancel.set()

    plan = capacity_plan(SPUR, SizingTerms(growth=0.1, years=1), progress=progress, cancel=cancel)
    assert seen[0].sizing.added == plan.sizing.added and not plan.meets_all_attainable
    assert "best plan so far" in "".join(capacity_section(plan, SPUR))


def test_the_order_list_goes_by_year_and_names_stay_text():
    scenario = replace(SPUR, links=[replace(link, name=HOSTILE) if link.name == "2" else link for link in SPUR.links])
    plan = capacity_plan(scenario, SizingTerms(growth=0.1, years=2, fixed_cost=7))  # 43, 47.3 and 52.03
    assert [(each.added, each.spend) for each in orders_by_year(plan)] == [(80, 56), (0, 0), (20, 14)]
    rows = list(csv.DictReader(io.StringIO(spreadsheet_csv(order_list(plan)).decode("utf-8-sig"))))
    own = [(row["Year"], float(row["Capacity then (Gbit/s)"]), row["Needed for"]) for row in rows if row["To"] == "C"]
    assert own == [("0", 50, "1"), ("2", 60, "1")]
    assert {row["Link"] for row in rows} == {"3", f"'{HOSTILE}"}
    section = "".join(capacity_section(plan, scenario))
    assert html.escape(HOSTILE) in section and HOSTILE not in section


def test_the_report_says_what_has_become_of_its_plan():
    plan = capacity_plan(SPUR, SizingTerms())
    scenarios = (SPUR, adopt(SPUR, plan.sizing.proposal), fave.scaled(SPUR, demand_scale=2))
    said = [re.findall("has been (adopted|edited)", "".join(capacity_section(plan, each))) for each in scenarios]
    assert said == [[], ["adopted"], ["edited"]]


def test_the_reports_command_line_makes_the_same_plan(tmp_path, capsys):
    fave.save_scenario(SPUR, file := tmp_path / "spur.json")
    plan = capacity_plan(SPUR, SizingTerms(step=5, growth=0.1, years=2, budget=30))
    _, command, _, *options = shlex.split(size_command_line(plan, []))
    found = fave_command(capsys, command, file, *options, "--json").json
    assert found["added"] == plan.sizing.added > 0 and found["targets_met"] == plan.sizing.targets_met


def test_the_report_command_takes_the_plan_and_the_weighing(tmp_path, capsys):
    fave.save_scenario(SPUR, file := tmp_path / "spur.json")
    report = tmp_path / "report.html"
    options = ("--size", "--growth", "10%", "--years", 2, "--weigh", "demand")
    assert fave_command(capsys, "report", file, "-o", report, *options).status == 0
    text = report.read_text(encoding="utf-8")
    for words in (
        "for 2 years, adding",
        "Adding 100 Gbit/s",
        "up to the knee",
        "Where capacity cannot help",
        "best by demand",
        "--weigh demand",
    ):
        assert words in text
    for bad, words in {"--years": "Add --size", "--weigh": "Cannot weigh by"}.items():
        ran = fave_command(capsys, "report", file, "-o", report, bad, 2)
        assert ran.status == 2 and words in ran.err
