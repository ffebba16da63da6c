"""A wheel and a git URL, each installed outside the checkout and used from an empty folder.

The new environment borrows this one's packages, all but the extras, so nothing large is fetched.
"""

import json
import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from processes import run

from pooltest.batch.parameters import NOTEBOOKS

pytestmark = [pytest.mark.slow, pytest.mark.long]
LEFT_OUT = (
    "torch",
    "stable_baselines3",
    "gymnasium",
    "dask",
    "distributed",
    "pooltest",
    "_pooltest",
    "_editable",
)
PIP = sys.executable, "-m", "pip", "--disable-pip-version-check"


@pytest.fixture
def source(root, tmp_path):
    """The working tree, as a repository of its own."""
    folder = tmp_path / "source"
    for name in "pooltest", "notebooks", "data", "figures":
        shutil.copytree(root / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", ".gitignore":
        shutil.copy(root / name, folder)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]:
        run(*git, *command, cwd=folder)
    return folder


def install(target, home):
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(home)}))
    run(*PIP, "--python", home / "bin" / "python", "install", "--no-deps", "--no-compile", target)
    for item in Path(sysconfig.get_path("purelib")).iterdir():
        if not item.name.startswith(LEFT_OUT) and not (packages / item.name).exists():
            (packages / item.name).symlink_to(item)
    return packages / "pooltest"


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_reproduces_in_an_empty_folder(route, source, tmp_path):
    target = f"git+{source.as_uri()}"
    if route == "wheel":
        run(*PIP, "wheel", "--no-deps", "-w", tmp_path / "dist", source)
        (target,) = (tmp_path / "dist").iterdir()
    home, work = tmp_path / "entorno de José", tmp_path / "mi año"
    package = install(target, home)
    shutil.rmtree(source)
    work.mkdir()

    # Read-only, even for root: a file stands where each cache folder would go.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    before = set(package.rglob("*"))
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "", "language": "python"})
    )
    cache = tmp_path / "cache"
    env = {
        "PATH": os.defpath,
        "HOME": str(tmp_path),
        "XDG_CACHE_HOME": str(cache),
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
    }

    def pooltest(*arguments, ok=True):
        return run(home / "bin" / "pooltest", *arguments, ok=ok, cwd=work, env=env)

    if route == "wheel":
        assert "compiling" not in pooltest("reproduce", "01", "--check").stderr
        code = "import pooltest as pt; pt.p_negative(pt.Population([1], [0.5]), [], [0])"
        forced = env | {"POOLTEST_COMPILE": "always"}
        assert "compiling" in run(home / "bin" / "python", "-c", code, cwd=work, env=forced).stderr
        assert list(cache.rglob("*.nbi"))
        assert "needs the 'learning' extra" in pooltest("train", ok=False).stderr
    else:
        pooltest("reproduce", "04", "--set", "n_instances=4", "--jobs", 1)
        assert "ppo:authors-5+" in (work / "trial" / "figures" / "budget_sweep.csv").read_text()
    pooltest("notebooks")
    assert len(list(work.glob("notebooks/*.ipynb"))) == len(NOTEBOOKS)
    assert set(package.rglob("*")) == before
