from pooltest.lesson.classes import classroom


def test_each_seed_has_its_own_class():
    assert len({classroom(seed).p_healthy.tobytes() for seed in [*range(50), 0]}) == 50
