"""The public API is small and deliberate: a name joins it only by being added here."""

import fave_core as fave

FUNCTIONS = """admit estimate import_scenario load_scenario plan rank save_scenario scaled seeds simulate size sla study
    deduce maintenance pipeline tune with_fixed_traffic"""
MODEL = "Deal Flow Link Node Profile Proposal RiskGroup Scenario Simulator Step Window"
RESULTS = """Admission BreachRisk Comparison Estimate FlowEstimate Imported Progress ProposalResult Ranking Seeds
    Deduction Maintenance Pipeline Simulation Sizing Study Tuning"""
ERRORS = "Cancelled InputError ScenarioError"


def test_the_public_names_are_these():
    assert set(fave.__all__) == {name for group in (FUNCTIONS, MODEL, RESULTS, ERRORS) for name in group.split()}
