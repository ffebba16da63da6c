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


def test_the_held_are_listed_and_each_cell_is_quoted_once_and_whole(tmp_path):
    long, hostile = "very " * 500 + "late", "\x1b[2J\n\u202eold"
    rows = f'1,ana,neg,{long}\n1,Bo,neg,\n1,Cy,neg,\n2,Ana,invalid,"{hostile}"\n3,Cy,neg,'
    (tmp_path / "r.csv").write_text(f"test,person,result,notes\n{rows}", encoding="utf-8")
    tests = lab.read_results(tmp_path / "r.csv")
    advice = pt.advise(PEOPLE, tests, 4, 2)
    assert (advice.cleared, list(advice.as_json()["doubts"])) == (["Cy"], ["Ana", "Bo"])
    assert "Held (2), and not cleared: Ana; Bo" in str(advice) and str(advice).count(long) == 1
    assert '" [2J  old" (row 5)' in str(advice) and '--ignore-column "notes"' in str(advice)
    assert pt.advise(PEOPLE, list(tests), 4, 2).cleared == ["Cy"]  # a plain list holds them too
