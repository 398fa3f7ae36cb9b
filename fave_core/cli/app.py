"""The `fave` command line, without the dashboard."""

import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from fave_core import __version__
from fave_core.cli.analysis import estimate_command, seeds_command, simulate_command, study_command
from fave_core.cli.deducing import deduce_command
from fave_core.cli.importing import export_command, import_command
from fave_core.cli.maintenance import maintenance_command
from fave_core.cli.planning import plan_command, rank_command
from fave_core.cli.sales import admit_command, pipeline_command
from fave_core.cli.sizing import size_command
from fave_core.cli.sla import sla_command
from fave_core.cli.tuning import tune_command
from fave_core.errors import Cancelled, InputError

BAD_INPUT = 2
INTERRUPTED = 130

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
COMMANDS: dict[str, Callable[..., None]] = {
    "estimate": estimate_command,
    "simulate": simulate_command,
    "seeds": seeds_command,
    "study": study_command,
    "rank": rank_command,
    "plan": plan_command,
    "size": size_command,
    "tune": tune_command,
    "admit": admit_command,
    "pipeline": pipeline_command,
    "sla": sla_command,
    "maintenance": maintenance_command,
    "import": import_command,
    "deduce": deduce_command,
    "export": export_command,
}
for name, command in COMMANDS.items():
    app.command(name)(command)


@app.callback(invoke_without_command=True)
def describe(
    show_version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Flow availability and capacity planning for backbone networks.

    With no command, opens the dashboard. SCENARIO is a scenario file or a bundled example, such as abilene.

    Example: fave estimate abilene
    """
    if show_version:
        print(f"FAVE {__version__}")
        raise typer.Exit


def run(commands: typer.Typer, args: list[str] | None = None) -> None:
    """Run a command line. Bad input ends with a message and exit status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A legacy code page cannot spell every name.
    try:
        commands(args, prog_name="fave")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Cancelled:
        print("Stopped before there was a result.", file=sys.stderr)
        sys.exit(INTERRUPTED)
