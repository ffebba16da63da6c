from pooltest import checks


def test_a_missing_extra_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(checks.EXTRAS, "dask", ("not_installed",))
    outcome = cli("reproduce", "04", "--scheduler", "tcp://127.0.0.1:1")
    assert outcome.status == 1 and 'pip install ".[dask]"' in outcome.err
