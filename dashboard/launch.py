"""The `fave` entry point: the core's commands, and those that need the dashboard's packages.

Streamlit and Plotly are imported only inside the commands that use them, so that the others start quickly.
"""

import sys
from typing import Annotated

import typer

from dashboard.report.command import report_command
from dashboard.server import DEFAULT_HOST, DEFAULT_PORT, serve
from dashboard.settings import Settings
from fave_core.cli import options as shared
from fave_core.cli.app import app, run
from fave_core.runtime.workers import DEFAULT_RNG_SEED

app.command("report")(report_command)


@app.command(epilog="Example: fave dashboard my-network.json --port 8600")
def dashboard(
    scenario: Annotated[
        str | None, typer.Argument(help="A scenario file or bundled example to open. The file is never changed.")
    ] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = DEFAULT_PORT,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no login.")] = DEFAULT_HOST,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
) -> None:
    """Open the dashboard in a browser. This is what `fave` does with no command."""
    serve(Settings(scenario, workers, scheduler, rng_seed), host=host, port=port, open_browser=not no_browser)


def main() -> None:
    if len(sys.argv) == 1:
        sys.argv.append("dashboard")
    run(app)


if __name__ == "__main__":
    main()
