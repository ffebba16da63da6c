from pooltest.paper.runner.parameters import convert


def test_papermills_strings_are_converted():
    given = {"retrain": "false", "n_instances": 1e3, "max_pools": "[3, 5]", "variants": 4}
    assert convert(given) == {
        "retrain": False,
        "n_instances": 1000,
        "max_pools": [3, 5],
        "variants": ["4"],
    }
