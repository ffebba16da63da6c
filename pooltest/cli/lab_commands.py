"""The commands for a roster of one's own: `next` and `record`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pooltest import lab
from pooltest.cli.options import Text, Texts, note
from pooltest.files import as_path
from pooltest.lab.advice.consistency import contradiction
from pooltest.lab.advice.report import CAUTION
from pooltest.lab.means import Glossary
from pooltest.lab.names import Directory
from pooltest.lab.results.layout import Columns
from pooltest.model.assay import Assay

NEXT_EPILOG = f"Infections are taken to be independent. {CAUTION}"

# Both commands take these options, which say how to read the roster and the results.
Encoding = Annotated[Text, Option(help="The encoding of files that are not UTF-8 or UTF-16.")]
NameColumn = Annotated[Text, Option(help="The roster's column of names.")]
UtilityColumn = Annotated[Text, Option(help="Its column of utilities.")]
HealthyColumn = Annotated[Text, Option(help="Its column of chances of being healthy.")]
InfectedColumn = Annotated[Text, Option(help="Or that of chances of being infected.")]
Sheet = Annotated[Text, Option(help="The roster's tab, in a workbook.")]
TestColumn = Annotated[Texts, Option(help="The results' column of pool labels. Repeatable.")]
PersonColumn = Annotated[Texts, Option(help="Their column of people. Repeatable.")]
ResultColumn = Annotated[Texts, Option(help="Their column of the pool's result.")]
FollowupColumn = Annotated[Texts, Option(help="Their column of each member's own test.")]
IgnoreColumn = Annotated[Texts, Option(help="A column of theirs to ignore. Repeatable.")]
Meanings = Annotated[
    Texts, Option(help="A lab's own word for a result or a mark, as in Tardy=present. Repeatable.")
]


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
    means: Meanings = None,
    results_sheet: Annotated[Text, Option(help="The results' tab, in a workbook.")] = None,
    encoding: Encoding = None,
) -> None:
    """Print the next pools to test. Writes nothing without --save."""
    if (save and not results) or (more and not save):
        raise ValueError("--save needs --results, and --more needs --save")
    assay = Assay(_rates("sensitivity", sensitivity), _rates("specificity", specificity))
    people = lab.read_population(
        roster,
        name=name_column,
        utility=utility_column,
        p_healthy=healthy_column,
        p_infected=infected_column,
        encoding=encoding,
        sheet=sheet,
    )
    columns = _columns(test_column, person_column, result_column, followup_column, ignore_column)
    reading: dict[str, Any] = {"encoding": encoding, "columns": columns, "means": means}
    arrived = None
    if present:
        arrived = lab.read_present(present, people, encoding, column=present_column, means=means)
    tests = lab.Results()
    if results and (as_path(results).exists() or not save):  # only --save may start a sheet
        tests = lab.read_results(results, sheet=results_sheet, people=people, **reading)
    note(*dict.fromkeys([*tests.notes, *getattr(arrived, "notes", ()), *Glossary(means).notes]))

    request: dict[str, Any] = {
        "method": method,
        "absent": absent or [],
        "pools": pools,
        "present": arrived,
        "max_uses": max_uses,
        "assay": assay,
    }
    if save and results:
        advice = lab.send_pools(results, people, budget, max_pool, more=more, **reading, **request)
    else:
        advice = lab.advise(people, tests, budget, max_pool, **request)
    note(*advice.notes)
    if as_json:
        print(json.dumps(advice.as_json() | {"method": method}))
    else:
        print(advice)


def _rates(name: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(
            f"--{name} takes numbers from 0 to 1, such as 0.95 for 95%, not {text!r}"
        ) from None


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
    means: Meanings = None,
    encoding: Encoding = None,
) -> None:
    """Add one test to a results sheet, or give a pending one its result."""
    told = Glossary(means)
    result = told.own(result) or result.lower()
    if bool(names) == (test is not None):
        raise ValueError("give either the names in the pool, or --test with a pending test's label")
    people = None
    if roster:
        people = lab.read_population(
            roster,
            name=name_column,
            utility=utility_column,
            p_healthy=healthy_column,
            p_infected=infected_column,
            encoding=encoding,
            sheet=sheet,
            quiet=True,
        )
    columns = _columns(test_column, person_column, result_column, followup_column, ignore_column)
    reading: dict[str, Any] = {"columns": columns, "people": people, "means": means}
    note(*told.notes)
    if names:
        if people:
            pool = Directory(people).pool(lab.LabTest("to record", names, result))
            names = [people.names[person] for person in pool]
        tests = lab.record_result(file, names, result, encoding, **reading)
        note(*tests.notes)
        print(f"Recorded test {tests[-1].label} in {file}: {result}, {len(names)} in the pool.")
    else:
        tests = lab.fill_result(file, str(test), result, encoding, **reading)
        waiting = ", ".join(one.label for one in tests.awaited()) or "none"
        print(f"Test {test} in {file} is {result}. Still pending: {waiting}.")
    if clash := contradiction(tests):  # it is kept, since either result may be the wrong one
        note(
            f"Warning: {clash}. Correct the sheet before you run `pooltest next`, or give it "
            "--sensitivity and --specificity if the test may have erred."
        )


def _columns(test: Texts, person: Texts, result: Texts, followup: Texts, ignore: Texts) -> Columns:
    """The columns of the results sheet that the options name, by their role."""
    return {
        "test": test,
        "person": person,
        "result": result,
        "followup": followup,
        "ignore": ignore,
    }
