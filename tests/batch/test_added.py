import time
from pathlib import Path

import pandas as pd
import pytest

import pooltest as pt
from pooltest import paper
from pooltest.batch.outcome import sum_up
from pooltest.experiments import trial


def test_the_gains_are_paired_and_the_largest_loss_is_shown(ideas, play, capsys):
    run, results = play([f"{ideas}:same", f"{ideas}:first_few", "optimal_dynamic"], out_dir=".")
    paper.show_added(run, "t", results)
    run.finish([])
    rows = pd.read_csv("figures/t_added.csv").set_index(["method", "baseline"])
    wide = results.pivot(index="instance", columns="method", values="expected")
    gaps = wide["ideas.py:first_few"] - wide["greedy_dynamic"]
    assert len(rows) == 3 + 4 + 4 and rows.ties["ideas.py:same", "greedy_dynamic"] == 1
    assert rows.gain["ideas.py:first_few", "greedy_dynamic"] == pytest.approx(gaps.mean(), abs=1e-6)
    assert (rows.cpu_seconds_a_plan >= 0).all() and r"first\_few" in Path(
        "figures/t_added.tex"
    ).read_text()
    said = capsys.readouterr().out
    assert f"first_few (ideas.py) loses most to greedy on instance {gaps.idxmin()}," in said
    assert (
        "Optimal dynamic loses to neither" in said
        and "greedy tests" in Path("figures/t_added.txt").read_text()
    )


def test_one_of_the_papers_methods_is_judged_and_not_repeated(play):
    run, results = play(["greedy_dynamic"])
    assert len(results) == 2 * 6 and len(paper.show_added(run, "t", results)) == 1


def test_with_no_methods_nothing_is_kept(play):
    run, results = play([])
    assert paper.show_added(run, "t", results) is None and not run._files


def test_a_slow_policy_gives_its_time_left_after_a_few_plans(monkeypatch):
    plans = []

    def slow(people, budget, max_pool):
        plans.append(people)
        return pt.individual(people, budget, max_pool)

    def stop(text):
        raise InterruptedError(text)

    monkeypatch.setattr(time, "perf_counter", lambda: 2.0 * len(plans))
    monkeypatch.setattr(trial, "notify", stop)
    with pytest.raises(InterruptedError, match="at least 33 min left on one core, for 1,000"):
        paper.compare(paper.small_instances(3, 1000), [slow], 2, 2)
    assert len(plans) == 2 * trial.TRIAL_INSTANCES


def test_a_sampled_loss_points_to_no_file_of_people(play, tmp_path, capsys):
    run = paper.Run("04_budget_sweep", {"out_dir": tmp_path})
    methods = ["greedy_dynamic", "optimal_disjoint"]
    rows = run.experiment(
        paper.large_instances(3), methods, 3, 3, extra_methods=["individual"], draws=5
    )
    paper.show_added(run, "t", rows)
    run.finish([])
    sum_up(["04_budget_sweep"], tmp_path)
    said = capsys.readouterr().out
    assert "only sampled welfare" in said and ".txt" not in said and "0% /" not in said


def test_the_plans_of_a_loss_are_shown_as_png(play, monkeypatch):
    shown = []
    monkeypatch.setattr("pooltest.batch.added.ipython_shell", lambda: True)
    monkeypatch.setattr("IPython.display.display", shown.append)
    run, results = play(["individual"])
    paper.show_added(run, "t", results)
    assert [image.data[:4] for image in shown] == [b"\x89PNG"] * 2
