import pytest
from cases import PEOPLE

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
    assert "seed=0" in cli(*command, "--seed", 1).err

    folder = tmp_path / "weights"
    before = Stage("4", 2, 3, folder).load()[-1].fingerprint
    last = Stage("4", 2, 3, folder).path
    last.write_bytes(last.read_bytes()[:3000])
    (stage,) = train_grid(folder, ["4"], [2], 3, steps=30_000)
    assert stage.load()[-1].fingerprint == before
    assert pt.ppo(PEOPLE, 3, 2, variant="4", weights=folder).expected_welfare() > 0
