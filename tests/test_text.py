from pooltest.text import percent


def test_only_certainty_is_shown_as_certain():
    assert list(map(percent, [0, 0.001, 0.5, 0.996, 1])) == ["0%", "<1%", "50%", ">99%", "100%"]
