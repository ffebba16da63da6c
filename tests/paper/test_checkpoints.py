import pytest
from cases import METHODS
from pandas.testing import assert_frame_equal

import pooltest as pt
from pooltest.paper import checkpoints, sweep
from pooltest.paper.instances import large_instances
from pooltest.paper.sweep import Runner


class TestCheckpoints:
    @pytest.fixture
    def computed(self, monkeypatch, tmp_path):
        """Runs a sweep of 20 chunks, and returns its results and how many chunks it computed."""
        saved = []

        def save(path, values):
            saved.append(path)
            checkpoints.save_chunk(path, values)

        monkeypatch.setattr(sweep, "save_chunk", save)

        def run(seed=0, budget=2, methods=METHODS, weights=""):
            saved.clear()
            runner = Runner(checkpoints=tmp_path / "chunks", weights=weights)
            return runner.compare(large_instances(40, seed), methods, budget, 3), len(saved)

        return run

    def test_only_missing_and_damaged_chunks_are_computed_again(self, computed, tmp_path):
        whole, count = computed()
        first, second, *_ = tmp_path.glob("chunks/*/*.npy")
        first.unlink()
        second.write_bytes(second.read_bytes()[:-5])
        resumed, again = computed()
        assert (count, again) == (20, 2)
        assert_frame_equal(resumed, whole, check_exact=True)

    @pytest.mark.parametrize("change", [{"seed": 1}, {"budget": 3}, {"methods": METHODS[::-1]}])
    def test_other_parameters_start_afresh(self, computed, change):
        computed()
        assert computed(**change)[1] == 20

    @pytest.mark.parametrize("name", ["method.py", "policy.npz"])
    def test_other_code_or_weights_start_afresh(self, computed, name, monkeypatch, tmp_path):
        monkeypatch.setattr(checkpoints, "PACKAGE", tmp_path)
        counts = []
        for content in "one", "one", "two":
            (tmp_path / name).write_text(content)
            counts.append(computed(weights=str(tmp_path))[1])
        assert counts == [20, 0, 20]

    def test_a_students_function_is_never_kept(self, computed):
        assert computed(methods=[pt.individual])[1] == 0
