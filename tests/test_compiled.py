from pathlib import Path

import numba

import pooltest as pt
from pooltest import compiled, files


def test_a_cache_folder_too_deep_for_windows_is_passed_over(monkeypatch, tmp_path):
    deep = tmp_path / ("d" * 120)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(deep))
    assert compiled._cache_folder().startswith(str(deep))
    monkeypatch.setattr(files, "WINDOWS", True)
    assert not compiled._cache_folder().startswith(str(deep))


def test_the_allowance_for_numbas_file_names_is_enough():
    pt.greedy_dynamic(pt.Population([1, 2], [0.5, 0.9]), 2, 2).expected_welfare()
    longest = max(len(str(path)) for path in Path(compiled.CACHE).rglob("*.nb?"))
    draft = len(".tmp.") + 36  # Numba writes each under a longer name first
    assert longest - len(compiled.CACHE) + draft <= compiled.LONGEST_NAME
