import pytest

from pooltest.batch.parameters import CHECKS, NOTEBOOKS, convert, defaults_of


@pytest.mark.parametrize(
    ("name", "default", "given", "value"),
    [
        ("retrain", False, "false", False),
        ("n_instances", 10, 1e3, 1000),
        ("n_instances", 10, "1e3", 1000),
        ("n_instances", 0, "0", 0),
        ("max_pools", [5], "[3, 5]", [3, 5]),
        ("max_pools", [5], "3,5", [3, 5]),
        ("max_pools", [5], 3, [3]),
        ("variants", ["4"], 4, ["4"]),
        ("variants", ["4"], "[4,5+]", ["4", "5+"]),
        ("variants", ["4"], "", []),
        ("prevalence", None, "5%", 0.05),
        ("draws", None, "0", 0),
        ("absent", [], "Doe, Jo", ["Doe, Jo"]),
        ("sensitivity", [1.0], "0.9,0.9,0.8", [0.9, 0.9, 0.8]),
    ],
)
def test_papermills_values_are_converted(name, default, given, value):
    assert convert(name, given, default) == value


def test_each_parameter_is_declared_and_each_that_is_declared_is_used():
    assert set(CHECKS) == {name for notebook in NOTEBOOKS for name in defaults_of(notebook)}
