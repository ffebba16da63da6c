import sys
import tomllib

from processes import run


def test_help_loads_nothing_heavy():
    code = (
        "import sys\n"
        "from pooltest.cli.app import app\n"
        "app(['--help'], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    loaded = run(sys.executable, "-c", code).stdout.split()
    assert "reproduce" in loaded and "pooltest" in loaded
    assert {"cvxpy", "matplotlib", "numba", "pandas", "papermill", "torch"}.isdisjoint(loaded)


def test_arguments_are_not_expanded_on_windows(cli, monkeypatch):
    given = {}
    monkeypatch.setattr("pooltest.cli.app.app", lambda **options: exit(given.update(options)))
    cli("record", "*")
    assert given["windows_expand_args"] is False


def test_the_version_is_the_releases(cli, root):
    release = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert cli("--version") == (0, f"pooltest {release}\n", "")
    assert f"version: {release}\n" in (root / "CITATION.cff").read_text("utf-8")
    assert f"## {release}\n" in (root / "CHANGELOG.md").read_text("utf-8")
