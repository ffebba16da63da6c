import pooltest as pt
from pooltest import lab

PEOPLE = pt.Population([1] * 4, [0.9] * 4, ["Ana", "Bo", "Cy", "Di"])


def test_an_imperfect_test_shows_the_chance_that_a_negative_is_wrong():
    advice = pt.advise(PEOPLE, [], 1, 1, assay=pt.Assay(0.9))
    ((_label, names, chance),) = advice.pools
    assert (names, round(chance, 9)) == (["Ana"], 0.91)
    assert "Chance that a negative would be wrong: 1.10%" in str(advice)  # 0.01 / 0.91
    assert round(advice.as_json()["pools"][0]["p_wrong"], 4) == 0.011
    assert "wrong" not in str(pt.advise(PEOPLE, [], 1, 1))


def test_doubts_are_quoted_whole_beside_the_cleared_and_nobody_else():
    long = f"Notes: '{'very ' * 500}late' (row 2)"
    tests = lab.Results(
        [
            pt.LabTest(1, ["ana", "Bo"], "negative"),
            pt.LabTest(2, ["Ana", "Cy"], "positive"),
            pt.LabTest(3, ["Ana"], "negative"),
        ]
    )
    tests.unread = {
        ("1", "ana"): [long],
        ("2", "Ana"): ["Notes: 'spilt' (row 4)"],
        ("2", "Cy"): ["Notes: 'spilt' (row 5)"],
        ("3", "Ana"): ["Lot\x1b[2J\n\u202e: 'old' (row 6)"],
    }
    advice = pt.advise(PEOPLE, tests, 4, 2)
    assert advice.as_json()["doubts"] == {"Ana": [long, *tests.unread["3", "Ana"]]}
    assert f"  Ana: {long}; Lot [2J  : 'old' (row 6)" in str(advice).splitlines()
    assert "--ignore-column" in str(advice)
    assert "--ignore-column" not in str(pt.advise(PEOPLE, list(tests), 4, 2))
