from pathlib import Path

import pytest
from cases import PEOPLE, shorten_training

import pooltest as pt
from pooltest.learning.ppo_stages import Stage
from pooltest.learning.training import train_grid

pytest.importorskip("torch")


def test_training_skips_finished_stages_and_never_overwrites_them(cli, tmp_path):
    command = "train", "--variant", "4", "--max-pool", 2, "--steps", "3e4", "--jobs", 1
    assert "ppo4_g2_b2.npz" in cli(*command, "--budget", 2).out
    second = cli(*command, "--budget", 3).out
    assert "b3.npz" in second and "b2.npz" not in second
    assert "already trained" in cli(*command, "--budget", 3).out
    assert "--force" in cli(*command, "--seed", 1).err

    folder = tmp_path / "weights"
    before = Stage("4", 2, 3, folder).load()[-1].fingerprint
    last = Stage("4", 2, 3, folder).path
    last.write_bytes(last.read_bytes()[:3000])
    (stage,) = train_grid(folder, ["4"], [2], 3, steps=30_000)
    assert stage.load()[-1].fingerprint == before
    assert pt.ppo(PEOPLE, 3, 2, variant="4", weights=folder).expected_welfare() > 0


@pytest.mark.parametrize(
    "kind",
    [
        ["--greedy", "--steps", 1],
        ["--ppo-people", "--steps", 1, "--budget", 1],
        ["--ppo-people", "--steps", 1, "--budget", 1, "--variant", "buckets"],
        ["--supervised", "--people", 2, "--budget", 1, "--max-pool", 2],
        ["--variant", "4", "--max-pool", 2, "--budget", 2, "--steps", 1],
        ["--variant", "authors-4", "--max-pool", 2, "--budget", 2, "--steps", 1],
    ],
    ids=lambda kind: " ".join(map(str, kind)),
)
def test_no_kind_of_training_replaces_finished_weights_without_force(kind, cli, monkeypatch):
    shorten_training(monkeypatch)
    monkeypatch.setattr("pooltest.learning.ppo_people_training.ENVIRONMENTS", 32)

    def files():
        return {path: path.read_bytes() for path in Path("weights").iterdir()}

    assert cli("train", *kind, "--jobs", 1).status == 0
    first = files()
    refused = cli("train", *kind, "--jobs", 1, "--seed", 1)
    assert refused.status and "--force" in refused.err and files() == first
    assert cli("train", *kind, "--jobs", 1, "--seed", 1, "--force").status == 0
    assert any(content != first.get(path, content) for path, content in files().items())


def test_a_stage_is_kept_when_the_one_below_it_is_gone(tmp_path):
    kept = Stage("4", 3, 3, tmp_path).path
    kept.write_bytes(Stage("4", 3, 3).path.read_bytes())
    with pytest.raises(ValueError, match=kept.name):
        train_grid(tmp_path, ["4"], [3], 3, steps=1)
    assert list(tmp_path.iterdir()) == [kept]
