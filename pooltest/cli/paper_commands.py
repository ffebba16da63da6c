"""The commands for the paper's notebooks: `reproduce`, `notebooks`, `handout` and `solve`.

Each imports its wing only when it runs, since those load pandas and Matplotlib, which are slow.
"""

import os
import signal
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pooltest.cli.options import Jobs, Scheduler, Texts, note

INTERRUPTED = 130  # the exit status that shells give for Ctrl-C
NOTEBOOKS_HELP = (
    "paper (01 to 06), table1, table2, figure1, figure2; or numbers, names or paths. Default: all."
)
METHOD_HELP = (
    "Add a policy to notebooks 02, 03, 04 and 13, and say whether it wins: file.py:function, "
    "module:function, or one of our names. Repeatable."
)
POPULATION_HELP = (
    "Run notebooks 03, 04 and 13 on other people: a family such as realistic, file.py:function, "
    "module:function, or a file of people. Repeatable for 13."
)
OUT_HELP = "Where figures/ and build/ go. Default: here, or trial/ if a parameter is changed."
SCENARIO_HELP = "Score notebook 13's plans with errors or households: file.py:function."


def reproduce(
    notebooks: Annotated[Texts, Argument(help=NOTEBOOKS_HELP)] = None,
    out: Annotated[Path | None, Option(help=OUT_HELP)] = None,
    quick: Annotated[bool, Option("--quick", help="The same code on fewer instances.")] = False,
    settings: Annotated[Texts, Option("--set", help="A notebook parameter, as NAME=VALUE.")] = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = "",
    check: Annotated[bool, Option("--check", help="Fail if a shipped table differs.")] = False,
    methods: Annotated[Texts, Option("--method", help=METHOD_HELP)] = None,
    populations: Annotated[Texts, Option("--population", help=POPULATION_HELP)] = None,
    scenario: Annotated[str, Option(help=SCENARIO_HELP)] = "",
    force: Annotated[bool, Option("--force", help="Replace a run on a larger sample.")] = False,
) -> None:
    """Run the notebooks, and write every table and figure."""
    from pooltest import paper
    from pooltest.batch.request import FLAGS

    values: dict[str, object] = {"n_jobs": jobs, "scheduler": scheduler}
    for setting in settings or []:
        name, equals, value = setting.partition("=")
        if not equals:
            raise ValueError(f"--set takes NAME=VALUE, not {setting!r}")
        values[name.strip()] = value
    for name, given in (
        ("extra_methods", methods),
        ("population", populations),
        ("scenario", scenario),
    ):
        if given and values.keys() & {name, f"{name}s"}:
            raise ValueError(f"give {FLAGS[name]} or --set {name}, not both")
        values |= {name: given} if given else {}
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # `kill` tidies up as Ctrl-C does
    try:
        paper.reproduce(notebooks or [], out, values, quick=quick, check=check, force=force)
    except KeyboardInterrupt:
        note("\nStopped. Run the same command again to resume.")
        os._exit(INTERRUPTED)  # at once: nothing is left to tidy up


def notebooks(
    folder: Annotated[Path, Argument(help="Where to put them.")] = Path("notebooks"),
) -> None:
    """Copy the notebooks out to edit. Files that are already there are kept."""
    from pooltest.batch.copies import copy_notebooks

    for path, written in copy_notebooks(folder).items():
        print("wrote" if written else "kept ", path)


def handout(
    seed: Annotated[
        list[int], Option(help="Each seed has its own people and answers. Repeatable.")
    ],
    out: Annotated[Path, Option(help="The folder for them.")] = Path("handouts"),
) -> None:
    """Write the lesson for students, with no solutions in it, and a key for each variant."""
    from pooltest import lesson

    for path in lesson.write_handouts(seed, out):
        print("wrote", path)


def solve(
    method: Annotated[str, Argument(help="A method whose plans are shipped, such as milp.")],
    out: Annotated[Path, Option(help="The JSON file to write, or to go on with.")],
    instances: Annotated[int | None, Option(help="Default: as many as are shipped.")] = None,
    jobs: Jobs = -1,
) -> None:
    """Remake the slow plans that the notebooks read from data/. A rerun resumes."""
    from pooltest.paper.stored_plans import solve_plans

    plans = solve_plans(method, out, instances, jobs).record["plans"]
    print(f"{out} holds {len(plans)} plans.")
