import os

import pytest
from cases import every_kernel
from processes import POOLTEST, run


@pytest.mark.slow
@pytest.mark.long
def test_nothing_is_left_to_compile_afterwards(root, tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert str(tmp_path / "cache") in run(*POOLTEST, "compile", env=env).stdout
    before = set(tmp_path.rglob("*.nbc"))
    made = {path.name.partition("-")[0] for path in before}
    for kernel in every_kernel():
        name = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}"
        assert name in made or "inline" in kernel.options

    env["POOLTEST_COMPILE"] = "always"
    roster = root / "data" / "example_roster.csv"
    for more in ["--pools", 4], ["--sensitivity", 0.9]:
        run(*POOLTEST, "next", roster, "--budget", 8, "--max-pool", 10, *more, env=env)
    run(*POOLTEST, "reproduce", "01", "06", "08", "--quick", "--out", tmp_path, env=env)
    assert set(tmp_path.rglob("*.nbc")) == before
