"""The `pooltest` command: its subcommands, and how a mistake is reported.

Each subcommand is one function, whose arguments are its options and whose docstring is its help.
Nothing slow to import is loaded until a subcommand needs it, so that `--help` is quick.
"""

import sys
from typing import Annotated

import typer

from pooltest.checks import MissingExtraError
from pooltest.cli import lab_commands, paper_commands, precompile, train_command
from pooltest.files import explained

app = typer.Typer(
    help="Regenerate 'Dynamic Welfare-Maximizing Pooled Testing', or plan tests for your own roster.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("pooltest", version("pooltest"))
        raise typer.Exit


VERSION = typer.Option("--version", callback=_show_version, help="Show the version and exit.")


@app.callback()
def _before_any_command(version: Annotated[bool, VERSION] = False) -> None:
    pass


# In the order of `--help`.
app.command("reproduce")(paper_commands.reproduce)
app.command("notebooks")(paper_commands.notebooks)
app.command("handout")(paper_commands.handout)
app.command("compile")(precompile.compile_ahead)
app.command("solve")(paper_commands.solve)
app.command("train")(train_command.train)
app.command("next", epilog=lab_commands.NEXT_EPILOG)(lab_commands.next_pool)
app.command("record")(lab_commands.record)


def main() -> None:
    """Run the command line. A user's mistake ends in one message and exit status 1."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):  # an old console cannot show every name
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="pooltest", windows_expand_args=False)  # a name may hold * or %
    except OSError as error:
        if error.filename:
            sys.exit(f"error: {error.filename}: {explained(error)}")
        sys.exit(f"error: {error}")
    except (ValueError, MissingExtraError) as error:
        sys.exit(f"error: {error}")
