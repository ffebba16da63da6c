import json

import matplotlib.figure

from pooltest import paper
from pooltest.batch.run import Run
from pooltest.report.claims import Claim
from pooltest.scenarios import Scenario


def test_claims_are_the_same_in_whatever_order_notebooks_finish(tmp_path):
    def finish(*names):
        for name in names:
            given = {"seed": 0, "n_jobs": 1, "out_dir": tmp_path, "n_instances": 99}
            Run(name, given).finish([Claim("4", name, "+1", True)])
        return [(tmp_path / "figures" / name).read_text() for name in ("claims.csv", "claims.md")]

    first = finish("01_examples", "08_lesson")
    assert finish("08_lesson", "01_examples") == first and first[0].count(",'+1,") == 2


def test_our_findings_stand_apart_from_the_papers_claims(tmp_path):
    claims = [Claim("ours", "Mine", "1", False), Claim("4.2", "Theirs", "2", True)]
    Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": tmp_path}).finish(claims)
    theirs, ours = (
        (tmp_path / "figures" / "claims.md").read_text("utf-8").split("## Our own findings")
    )
    assert (
        "| 4.2 | Theirs" in theirs and "Mine" not in theirs and "| Mine | 1 | does not hold" in ours
    )


def test_a_name_that_the_font_lacks_gets_a_notice_with_a_remedy(capsys):
    figure = matplotlib.figure.Figure()
    figure.suptitle("二班名单.csv")
    paper.Run("mine", {}).figure("f", figure)
    assert capsys.readouterr().err.count("set font.family") == 1


def test_a_side_experiment_changes_no_caption_and_no_entry_of_the_manifest(tmp_path):
    run = Run("13_your_study", {"out_dir": tmp_path, "budgets": [2]})
    instances, methods = (
        paper.large_instances(3, n=6, prevalence=0.1),
        ["optimal_disjoint", "greedy_dynamic"],
    )
    plain = run.experiment(instances, methods, 2, 3)
    side = run.experiment(
        instances, methods, 2, 3, scenario=lambda people: Scenario(people, miss_cost=7)
    )
    titles = {}
    for name, rows in ("plain", plain), ("side", side):
        titles[name] = run.figure(
            name, paper.gain_lines({"": rows}, methods[1:], "")
        ).get_suptitle()
        run.study(name, rows)
    run.finish([])
    manifest = json.loads((tmp_path / "figures/manifest.json").read_bytes())
    for name in titles:
        latex = (tmp_path / f"figures/{name}.tex").read_text()
        entries = [json.dumps(manifest[f"{name}.{kind}"]) for kind in ("png", "csv")]
        for text in titles[name], latex, *entries:
            assert "prevalence 10" in text
            assert (
                ("a miss costs 7" in text.replace("\n", " "))
                == ("net " in text)
                == (name == "side")
            )
