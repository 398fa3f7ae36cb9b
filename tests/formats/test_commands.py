import pytest
import typer

import fave_core as fave
from fave_core.cli.app import run
from fave_core.cli.importing import export_command, import_command
from tests.formats.files import FLOWS, GML, LINKS

app = typer.Typer(pretty_exceptions_enable=False)
app.command("import")(import_command)
app.command("export")(export_command)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.csv": LINKS, "b.csv": FLOWS, "zoo.gml": GML, "odd.csv": "Here,There,Pipe\nA,B,4\n"}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def command(line):
        with pytest.raises(SystemExit) as stop:
            run(app, line.split())
        return stop.value.code, *capsys.readouterr()

    return command


def test_import_writes_a_scenario_and_tells_notices_on_standard_error(command):
    status, output, errors = command("import a.csv b.csv -o net.json --capacity 1")
    assert (status, output) == (0, "Wrote net.json: 3 nodes, 3 links and 2 flows.\n")
    assert "Notice: a.csv was read as links" in errors
    assert fave.load_scenario("net.json").links[0].capacity == 100_000


def test_paths_are_asked_about_and_the_options_answer(command, tmp_path):
    (tmp_path / "c.csv").write_text("From,To,Demand,Path\nMalmö,Tromsø,5,Århus\n", encoding="utf-8")
    status, _, errors = command("import a.csv c.csv -o net.json")
    assert (status, "--path-nodes links" in errors, "--no-fallback" in errors) == (2, True, True)
    command("import a.csv c.csv -o net.json --path-nodes links --no-fallback")
    [flow] = fave.load_scenario("net.json").flows
    assert ([step.link for step in flow.paths[0]], flow.fallback) == (["K1", "K2"], False)
    command("import a.csv c.csv -o net.json --column path=")
    assert fave.load_scenario("net.json").flows[0].paths == ()


def test_what_is_lacking_is_asked_for_and_nothing_is_written(command, tmp_path):
    (tmp_path / "bare.csv").write_text("From,To\nA,B\n")
    status, _, errors = command("import bare.csv -o net.json")
    assert status == 2
    assert "--capacity" in errors
    assert "--failure-probability" in errors
    assert not (tmp_path / "net.json").exists()


def test_columns_and_unit_are_given(command):
    mapping = "--kind odd.csv=links --column source=here --column odd.csv:target=There --column capacity=Pipe"
    assert command(f"import odd.csv -o net.json {mapping} --unit Gbps --failure-probability 0.1%")[0] == 0
    scenario = fave.load_scenario("net.json")
    assert (scenario.unit, scenario.links[0].capacity, scenario.links[0].failure_probability) == ("Gbit/s", 4, 0.001)


def test_a_catalogue_entry_with_generated_traffic(command):
    assert "topozoo/Nsfnet" in command("import --search nsfnet")[1]
    options = "--capacity 10G --failure-probability 1e-3 --traffic gravity --flow-count 30 --peak-utilization 40%"
    assert command(f"import --catalogue Nsfnet -o net.json {options}")[0] == 0
    scenario = fave.load_scenario("net.json")
    assert (len(scenario.flows), scenario.synthetic_traffic) == (30, True)
    assert max(load.utilization for load in fave.simulate(scenario).links) == pytest.approx(0.4)


def test_export_and_back(command):
    assert command("export five-node -o five.xlsx")[0] == command("import five.xlsx -o five.json")[0] == 0
    assert fave.load_scenario("five.json") == fave.load_scenario("five-node")
    assert command("export --template -o new.xlsx")[0] == command("import new.xlsx -o new.json")[0] == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("import a.csv", "Add -o"),
        ("import -o x.json", "nothing to import"),
        ("import missing.csv -o x.json", "Cannot read"),
        ("import a.csv -o a.csv", "one of the files to read"),
        ("import a.csv -o x.json --column capacity=Pipes", "No table has"),
        ("import a.csv -o x.json --kind z.csv=links", "no table 'z.csv'"),
        ("import a.csv -o x.json --traffic gravity --peak-utilization 50", "Write it as 50%"),
        ("export abilene -o x.pdf", "End it in"),
    ],
)
def test_bad_input_ends_with_status_2(command, line, cause):
    status, _, errors = command(line)
    assert status == 2
    assert cause in errors


def test_unknown_names_are_corrected_or_skipped(command, tmp_path):
    (tmp_path / "typos.csv").write_text("From,To,Demand\nMalmo,Århus,1\nOslo,Århus,2\n", encoding="utf-8")
    line = "import a.csv typos.csv -o net.json --rename Malmo=Malmö"
    assert command(line)[0] == 2
    for skipping in ("--skip-unknown", "--rename Oslo="):
        status, output, errors = command(f"{line} {skipping}")
        assert (status, output) == (0, "Wrote net.json: 3 nodes, 3 links and 1 flow.\n")
        assert "Warning: Flows that name an unknown node were skipped" in errors
