import os
import shutil
import sys
from pathlib import Path

import processes
import pytest
from processes import run

import pooltest as pt
from pooltest import files
from pooltest.compiled import cache, forced


def test_a_cache_folder_too_deep_for_windows_is_passed_over(monkeypatch, tmp_path):
    deep = tmp_path / ("d" * 120)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(deep))
    assert cache.lasting_folder().parent == deep
    monkeypatch.setattr(files, "WINDOWS", True)
    assert not str(cache.lasting_folder()).startswith(str(deep))


def test_the_allowance_for_numbas_file_names_is_enough():
    with forced("always"):
        pt.greedy_dynamic(pt.Population([1, 2], [0.5, 0.9]), 2, 2).expected_welfare()
    folder = cache.working_folder()
    longest = max(len(str(path)) for path in folder.rglob("*.nb?"))
    draft = len(".tmp.") + 36  # Numba writes each under a longer name first
    assert longest - len(str(folder)) + draft <= cache.LONGEST_NAME


# Root may write anywhere, so this user is one for whom making a file fails outside `allowed`.
AS_A_GUEST = """
import sys, tempfile
from pathlib import Path
allowed = sys.argv[1]
def guard(event, arguments):
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & 3)
    if writes and isinstance(arguments[0], str | Path) and not str(arguments[0]).startswith(allowed):
        raise PermissionError(13, "read-only")
sys.dont_write_bytecode = True
sys.addaudithook(guard)
import pooltest as pt
pt.compiled.cache.PACKAGE = Path("/no such package")  # whose own cache may be full
print(pt.posterior(pt.Population([1, 1], [0.5, 0.5]), [((0, 1), True)]))
"""


@pytest.mark.slow
def test_an_administrators_cache_serves_a_user_who_can_write_only_temporary_files(tmp_path):
    (tmp_path / "temporary").mkdir()
    env = os.environ | {"POOLTEST_COMPILE": "always", "NUMBA_CACHE_DIR": str(tmp_path / "shared")}
    env["HOME"] = env["XDG_CACHE_HOME"] = "/no such home"
    env["TMPDIR"] = str(tmp_path / "temporary")

    def ask(allowed):
        return run(sys.executable, "-c", AS_A_GUEST, allowed, env=env)

    administrator = ask(tmp_path)
    assert "compiling" in administrator.stderr
    guest = ask(tmp_path / "temporary")
    assert guest.stdout == administrator.stdout and guest.stderr == ""
    assert not list(Path(tmp_path, "temporary").iterdir())
    shutil.rmtree(tmp_path / "shared")
    assert "in each run" in ask(tmp_path / "temporary").stderr


ASK = """
import pooltest as pt
people = pt.Population([1, 1], [0.5, 0.5])
print(pt.State.of(people, [((0,), False)]).p_healthy, pt.State.of(people, [((1,), True)]).positives)
print(pt.optimal_disjoint(pt.Population([1, 2, 3], [0.9, 0.8, 0.7]), 2, 2).pools)
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))
"""


def ask(folder, script=ASK, way="always"):
    env = os.environ | {"POOLTEST_COMPILE": way, "NUMBA_CACHE_DIR": str(folder)}
    return run(sys.executable, "-B", "-c", script, env=env)


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert ask(folder).stdout == (right := ask(folder, way="never").stdout)
    return folder, right


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbi", lambda content: b"not a cache"),
    ],
)
def test_a_damaged_cache_is_rebuilt(suffix, damage, filled, tmp_path):
    shutil.copytree(filled[0], tmp_path / "cache")
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(damage(path.read_bytes()))
    first = ask(tmp_path / "cache")
    assert first.stdout == filled[1] and "compiling" in first.stderr
    again = ask(tmp_path / "cache")
    assert again.stdout == filled[1] and again.stderr == ""


@pytest.mark.slow
@pytest.mark.skipif(files.WINDOWS, reason="it has no limit on a file's size")
@pytest.mark.parametrize("room", [0, 5000])  # for no file; for an index, but not for its code
def test_a_cache_on_a_full_disk_is_done_without(room, filled, tmp_path):
    full = ask(tmp_path, FULL_DISK.format(room) + ASK)
    assert full.stdout == filled[1] and "in each run" in full.stderr
    assert ask(tmp_path).stdout == filled[1]  # and what it left misleads no later run


@pytest.mark.slow
def test_an_install_without_its_source_runs_both_ways(root, filled, tmp_path):
    shutil.copytree(
        root / "pooltest", tmp_path / "pooltest", ignore=shutil.ignore_patterns("__*__")
    )
    shutil.copytree(root / "data", tmp_path / "data")
    run(sys.executable, "-m", "compileall", "-q", "-b", tmp_path / "pooltest")
    for path in tmp_path.rglob("*.py"):
        path.unlink()
    start = f"import sys; sys.path.insert(0, {str(tmp_path)!r})\n"
    readme = (
        (root / "README.md").read_text(encoding="utf-8").split("```python\n")[1].split("```")[0]
    )
    said = ask(tmp_path, f"{start}{readme}print(pt.__file__[-4:], plan.expected_welfare())", "auto")
    suffix, welfare = said.stdout.split()
    assert suffix == ".pyc" and float(welfare) == pytest.approx(3.96)
    assert ask(tmp_path, start + ASK).stdout == filled[1]


ONE_KERNEL = """
import os, sys, numpy as np
from pooltest.model.chance import pool_utility
print(pool_utility(np.ones(3), np.arange(2)), pool_utility._is_cached)
"""


@pytest.mark.slow
def test_a_cache_serves_only_its_own_processor_and_survives_a_run_with_no_jit(tmp_path):
    def said(**more):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "POOLTEST_COMPILE": "always"} | more
        return processes.run(sys.executable, "-c", ONE_KERNEL, env=env).stdout.split()

    assert said() == ["2.0", "True"]
    assert said(NUMBA_CPU_NAME="generic", POOLTEST_COMPILE="never") == ["2.0", "False"]
    assert said(NUMBA_DISABLE_JIT="1") == ["2.0", "True"]
