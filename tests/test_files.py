import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import pooltest as pt
from pooltest import files, paper
from pooltest.files import write_atomically


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError("no space left")

    write_atomically(tmp_path / "a.txt", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="no space"):
        write_atomically(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_tilde_is_the_home_folder_in_every_path(cli, tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    pt.record_result("~/r.csv", ["Ana"], "negative")
    write_atomically("~/people.csv", "name,risk\nAna,0.1\nBo,0.1")
    setting = "--budget", 2, "--max-pool", 2
    assert "Cleared (1)" in cli("next", "~/people.csv", "--results=~/r.csv", *setting).out
    assert cli("notebooks", "~/class").status == 0
    paper.Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": "~/out"}).finish([])
    given = {"out_dir": "", "results": "~/r.csv"}
    paper.Run("09_your_population", given)
    assert given["results"] == str(home / "r.csv")
    assert {path.name for path in home.glob("[!.]*")} == {"r.csv", "people.csv", "class", "out"}
    assert list(tmp_path.iterdir()) == [home]


def test_windows_faults_are_explained(cli, monkeypatch):
    def open_in_excel(source, target):
        raise PermissionError(13, "Access is denied", str(source), None, str(target))

    pt.record_result("r.csv", ["Ana"], "negative")
    monkeypatch.setattr(files, "WINDOWS", True)
    monkeypatch.setattr(os, "rename", open_in_excel)
    said = cli("record", "r.csv", "--result", "positive", "Bo").err
    assert "open in Excel" in said and "unchanged" in said and len(pt.read_results("r.csv")) == 1
    assert "260 characters" in files.explained(FileNotFoundError(2, "Not found", "a" * 300))


@pytest.mark.skipif(os.name == "nt" or os.geteuid() != 0, reason="only root may choose any group")
def test_a_shared_sheet_keeps_its_group_and_permissions_and_a_link_to_it_is_followed(cli):
    pt.record_result("r.csv", ["Ana"], "negative")
    os.chown("r.csv", -1, 5678)
    os.chmod("r.csv", 0o660)
    os.symlink("r.csv", "link.csv")
    assert cli("record", "link.csv", "--result", "positive", "Bo").status == 0
    status = os.stat("r.csv")
    assert (status.st_gid, status.st_mode & 0o777) == (5678, 0o660)
    assert len(pt.read_results("r.csv")) == 2


def test_a_lock_keeps_others_out_and_is_open_to_every_user(tmp_path):
    with files.locked(tmp_path / "r.csv"), ThreadPoolExecutor(1) as other:
        waiting = other.submit(lambda: files.locked(tmp_path / "r.csv", timeout=0.01).__enter__())
        with pytest.raises(TimeoutError, match="r.csv.lock"):
            waiting.result()
        assert (tmp_path / ".r.csv.lock").stat().st_mode & 0o666 == 0o666
