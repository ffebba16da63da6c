import os
import shutil
import sys
from pathlib import Path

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
