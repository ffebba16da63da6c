import shutil

import numpy as np
import pytest
from cases import PEOPLE

import pooltest as pt
from pooltest.learning.ppo_stages import Stage
from pooltest.learning.weights import Weights


def rewrite(path, **changes):
    with np.load(path) as arrays:
        kept = dict(arrays)
    np.savez(path, **kept | changes)


DAMAGE = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:3000]),
    "another budget": lambda path: shutil.copy(Stage("5", 5, 2).path, path),
    "another pool size": lambda path: shutil.copy(Stage("5", 3, 3).path, path),
    "other lower policies": lambda path: shutil.copy(Stage("5+", 5, 3).path, path),
    "a later format": lambda path: rewrite(path, format=3),
    "another activation": lambda path: rewrite(path, format=2, activation="tanh"),
    "a wrong shape": lambda path: rewrite(path, bias0=np.zeros(3)),
    "not finite": lambda path: rewrite(path, bias0=np.full(32, np.nan)),
    "a pickle": lambda path: rewrite(path, record=np.array([{}], dtype=object)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_bad_weights_name_the_command_that_trains_them(damage, tmp_path):
    for budget in 2, 3:
        shutil.copy(Stage("5", 5, budget).path, tmp_path)
    assert pt.ppo(PEOPLE, 3, 5, variant="5", weights=tmp_path).next_pool([])
    DAMAGE[damage](Stage("5", 5, 3, tmp_path).path)
    with pytest.raises(ValueError, match="pooltest train --variant 5 --max-pool 5 --budget 3"):
        pt.ppo(PEOPLE, 3, 5, variant="5", weights=tmp_path)


def test_format_2_is_what_the_docs_say(tmp_path):
    layers = [(np.ones((2, 3), np.float32), np.zeros(3, np.float32))]
    Weights(layers, {"kind": "ppo"}).save(tmp_path / "w.npz")
    with np.load(tmp_path / "w.npz", allow_pickle=False) as arrays:
        assert sorted(arrays) == ["activation", "bias0", "format", "matrix0", "record"]
        assert arrays["format"] == 2 and arrays["activation"] == "relu"
        assert arrays["record"] == '{"kind": "ppo"}'
