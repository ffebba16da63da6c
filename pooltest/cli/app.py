"""The `pooltest` command's arguments. Each command imports only what it needs, to start quickly."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pooltest import lab, learning
from pooltest.checks import MissingExtraError, one_of
from pooltest.files import explained
from pooltest.lab.advice.report import CAUTION
from pooltest.lab.records import PENDING, RESULTS
from pooltest.lab.results.columns import ROLES
from pooltest.learning.ppo_stages import MAX_BUDGET, MAX_POOLS, VARIANTS
from pooltest.learning.supervised import SETTINGS
from pooltest.model.assay import Assay
from pooltest.model.population import Population

app = typer.Typer(
    help="Regenerate 'Dynamic Welfare-Maximizing Pooled Testing', or plan tests for your own roster.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Jobs = Annotated[int, Option("--jobs", "-j", help="Processes to use; -1 for every core.")]
Scheduler = Annotated[str, Option(help="Run on the Dask cluster at this address.")]
Text = str | None
Texts = list[str] | None
Encoding = Annotated[Text, Option(help="The encoding of files that are not UTF-8 or UTF-16.")]
NameColumn = Annotated[Text, Option(help="The roster's column of names.")]
UtilityColumn = Annotated[Text, Option(help="Its column of utilities.")]
HealthyColumn = Annotated[Text, Option(help="Its column of chances of being healthy.")]
InfectedColumn = Annotated[Text, Option(help="Or that of chances of being infected.")]
Sheet = Annotated[Text, Option(help="The roster's sheet, in a workbook.")]
TestColumn = Annotated[Texts, Option(help="The results' column of pool labels. Repeatable.")]
PersonColumn = Annotated[Texts, Option(help="Their column of people. Repeatable.")]
ResultColumn = Annotated[Texts, Option(help="Their column of the pool's result.")]
FollowupColumn = Annotated[Texts, Option(help="Their column of each member's own test.")]
IgnoreColumn = Annotated[
    Texts, Option(help="A column of theirs to ignore, and not quote. Repeatable.")
]


@app.command()
def reproduce(
    notebooks: Annotated[Texts, Argument(help="Names, numbers or copies. Default: all.")] = None,
    out: Annotated[Path | None, Option(help="Where figures/ and build/ go. Default: here.")] = None,
    quick: Annotated[bool, Option("--quick", help="The same code on fewer instances.")] = False,
    settings: Annotated[Texts, Option("--set", help="A notebook parameter, as NAME=VALUE.")] = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = "",
    check: Annotated[bool, Option("--check", help="Fail if a shipped table differs.")] = False,
) -> None:
    """Run the notebooks, and write every table and figure."""
    from pooltest import paper

    values = {"n_jobs": jobs, "scheduler": scheduler} | dict(map(_setting, settings or []))
    try:
        paper.reproduce(notebooks or [], out, values, quick=quick, check=check)
    except KeyboardInterrupt:
        _note("\nStopped. Run the same command again to resume.")
        os._exit(130)  # at once: nothing is left to tidy up


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"--set takes NAME=VALUE, not {text!r}")
    return name.strip(), value


@app.command()
def notebooks(
    folder: Annotated[Path, Argument(help="Where to put them.")] = Path("notebooks"),
) -> None:
    """Copy the notebooks out to edit. Files that are already there are kept."""
    from pooltest import paper

    for path, written in paper.copy_notebooks(folder).items():
        print("wrote" if written else "kept ", path)


@app.command()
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


@app.command("compile")
def compile_ahead(jobs: Jobs = -1) -> None:
    """Compile everything now, so that no later run waits for it. Small problems need none of it."""
    from pooltest.cli.precompile import compile_everything

    print(f"The compiled code is in {compile_everything(jobs)}")


@app.command()
def solve(
    method: Annotated[str, Argument(help="A method whose plans are shipped, such as milp.")],
    out: Annotated[Path, Option(help="The JSON file to write, or to go on with.")],
    instances: Annotated[int | None, Option(help="Default: as many as are shipped.")] = None,
    jobs: Jobs = -1,
) -> None:
    """Remake the slow plans that the notebooks read from data/. A rerun resumes."""
    from pooltest import paper

    plans = paper.solve_plans(method, out, instances, jobs).record["plans"]
    print(f"{out} holds {len(plans)} plans.")


@app.command()
def train(
    out: Annotated[Path, Option(help="The folder for the weights.")] = Path("weights"),
    variant: Annotated[Texts, Option(help="4, 4+, 5 or 5+. Repeatable. Default: all.")] = None,
    max_pool: Annotated[list[int] | None, Option(help="Repeatable. Default: 5 and 3.")] = None,
    budget: Annotated[int | None, Option(help="Train budgets 2 up to this. Default: 5.")] = None,
    steps: Annotated[float | None, Option(help="For each budget. Default: the paper's.")] = None,
    seed: Annotated[int, Option(help="The random seed.")] = 0,
    supervised: Annotated[bool, Option("--supervised", help="Train those, not PPO.")] = False,
    greedy: Annotated[bool, Option("--greedy", help="Train learned_greedy, in minutes.")] = False,
    people: Annotated[int | None, Option(help="With --supervised: an N of your own.")] = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = "",
) -> None:
    """Train PPO policies, by default the paper's whole grid. A rerun skips finished stages."""
    if greedy:
        if supervised or variant or max_pool or scheduler or (budget, people) != (None, None):
            raise ValueError("--greedy takes only --out, --seed, --steps and --jobs")
        _note("Training three seeds, a minute or two each")
        paths = learning.train_greedy(out, seed, steps, jobs)
    elif supervised:
        if variant or steps is not None or scheduler:
            raise ValueError("--variant, --steps and --scheduler are for PPO, not --supervised")
        settings = list(SETTINGS)
        if people is not None and budget is not None and max_pool:
            settings = [(people, budget, size) for size in max_pool]
        elif people is not None or budget is not None or max_pool:
            raise ValueError(
                "with --supervised, give all of --people, --budget and --max-pool, or none"
            )
        _note("Labelling and training, under a minute for each of the paper's models")
        paths = learning.train_supervised_models(out, settings, seed)
    elif people is not None:
        raise ValueError("--people goes with --supervised; PPO always trains on 50 people")
    else:
        top = MAX_BUDGET if budget is None else budget
        grid = out, variant or list(VARIANTS), max_pool or MAX_POOLS, top
        stages = learning.train_grid(
            *grid, steps=steps, seed=seed, n_jobs=jobs, scheduler=scheduler, progress=True
        )
        paths = [stage.path for stage in stages]
    written = "\n".join(f"wrote {path}" for path in paths)
    print(written or f"Every stage is already trained in {out}.")


@app.command("next", epilog=f"Infections are taken to be independent. {CAUTION}")
def next_pool(
    roster: Annotated[Path, Argument(help="A CSV, TSV or xlsx file with one row a person.")],
    budget: Annotated[int, Option(help="Tests in all, those already done included.")],
    max_pool: Annotated[int, Option(help="The most people in one pool.")],
    results: Annotated[Path | None, Option(help="The results so far: test,person,result.")] = None,
    method: Annotated[str, Option(help="Any method, such as greedy_dynamic.")] = "lookahead",
    absent: Annotated[Texts, Option(help="Leave this person out. Repeatable.")] = None,
    pools: Annotated[int, Option(help="Choose this many pools together, for one lab run.")] = 1,
    save: Annotated[
        bool, Option("--save", help="Add the pools to the results as pending.")
    ] = False,
    more: Annotated[bool, Option("--more", help="With --save: this is not a repeat.")] = False,
    present: Annotated[
        Path | None, Option(help="A list of the people whose samples are here.")
    ] = None,
    present_column: Annotated[Text, Option(help="Its one column that marks them.")] = None,
    max_uses: Annotated[int | None, Option(help="The most pools a person is ever in.")] = None,
    sensitivity: Annotated[
        str, Option(help="Such as 0.95; or by pool size, 0.99,0.97,0.95.")
    ] = "1",
    specificity: Annotated[str, Option(help="Likewise.")] = "1",
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    name_column: NameColumn = None,
    utility_column: UtilityColumn = None,
    healthy_column: HealthyColumn = None,
    infected_column: InfectedColumn = None,
    sheet: Sheet = None,
    test_column: TestColumn = None,
    person_column: PersonColumn = None,
    result_column: ResultColumn = None,
    followup_column: FollowupColumn = None,
    ignore_column: IgnoreColumn = None,
    results_sheet: Annotated[Text, Option(help="The results' sheet, in a workbook.")] = None,
    encoding: Encoding = None,
) -> None:
    """Print the next pools to test. Writes nothing without --save."""
    if (save and not results) or (more and not save):
        raise ValueError("--save needs --results, and --more needs --save")
    assay = Assay(_rates("sensitivity", sensitivity), _rates("specificity", specificity))
    people, columns = _people(locals()), _columns(locals())
    arrived = None
    if present:
        arrived = lab.read_present(present, people, encoding, column=present_column)
    tests = lab.Results()
    if results:
        tests = lab.read_results(
            results, encoding, columns=columns, sheet=results_sheet, people=people
        )
    _note(*tests.notes, *getattr(arrived, "notes", ()))
    options: dict[str, Any] = {"method": method, "absent": absent or [], "pools": pools}
    options |= {"present": arrived, "max_uses": max_uses, "assay": assay}
    if save and results:
        options |= {"more": more, "encoding": encoding, "columns": columns}
        advice = lab.send_pools(results, people, budget, max_pool, **options)
    else:
        advice = lab.advise(people, tests, budget, max_pool, **options)
    _note(*advice.notes)
    print(json.dumps(advice.as_json() | {"method": method}) if as_json else advice)


def _rates(name: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(
            f"--{name} takes numbers from 0 to 1, such as 0.95 for 95%, not {text!r}"
        ) from None


@app.command()
def record(
    file: Annotated[Path, Argument(help="The results sheet. It is made if it is not there.")],
    result: Annotated[str, Option(help="negative, positive or inconclusive.")],
    names: Annotated[
        Texts, Argument(help="Everyone in the pool. Put -- before a name that starts with -.")
    ] = None,
    test: Annotated[Text, Option(help="Or the label of a pending test, with no names.")] = None,
    roster: Annotated[Path | None, Option(help="Refuse names that are not in this roster.")] = None,
    name_column: NameColumn = None,
    utility_column: UtilityColumn = None,
    healthy_column: HealthyColumn = None,
    infected_column: InfectedColumn = None,
    sheet: Sheet = None,
    test_column: TestColumn = None,
    person_column: PersonColumn = None,
    result_column: ResultColumn = None,
    followup_column: FollowupColumn = None,
    ignore_column: IgnoreColumn = None,
    encoding: Encoding = None,
) -> None:
    """Add one test to a results sheet, or give a pending one its result."""
    result = one_of("result", result.lower(), (*RESULTS, PENDING))
    if bool(names) == (test is not None):
        raise ValueError("give either the names in the pool, or --test with a pending test's label")
    people, columns = _people(locals(), quiet=True) if roster else None, _columns(locals())
    if names:
        names = lab.as_in_roster(people, names) if people else names
        tests = lab.record_result(file, names, result, encoding, columns=columns, people=people)
        print(f"Recorded test {tests[-1].label} in {file}: {result}, {len(names)} in the pool.")
    else:
        tests = lab.fill_result(file, str(test), result, encoding, columns=columns, people=people)
        waiting = ", ".join(one.label for one in tests if one.result == PENDING) or "none"
        print(f"Test {test} in {file} is {result}. Still pending: {waiting}.")
    if clash := lab.contradiction(tests):  # it is kept, since either result may be the wrong one
        _note(
            f"Warning: {clash}. Correct the sheet before you run `pooltest next`, or give it "
            "--sensitivity and --specificity if the test may have erred."
        )


def _people(options: dict[str, Any], quiet: bool = False) -> Population:
    """The roster, read as a command's options say."""
    roles = {"name": "name", "utility": "utility", "p_healthy": "healthy", "p_infected": "infected"}
    chosen = {role: options[f"{flag}_column"] for role, flag in roles.items()}
    chosen |= {name: options[name] for name in ("encoding", "sheet")}
    return lab.read_population(options["roster"], quiet=quiet, **chosen)


def _columns(options: dict[str, Any]) -> dict[str, Any]:
    """The columns of the results sheet that a command's options name."""
    return {role: options[f"{role}_column"] for role in ROLES}


def _note(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def main() -> None:
    """Run the command line. A user's mistake ends in one message and exit status 1."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):  # an old console cannot show every name
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="pooltest", windows_expand_args=False)  # a name may hold * or %
    except OSError as error:
        sys.exit(
            f"error: {error.filename}: {explained(error)}" if error.filename else f"error: {error}"
        )
    except (ValueError, MissingExtraError) as error:
        sys.exit(f"error: {error}")
