import pickle
from xml.etree import ElementTree

import pytest
import readout_oracle as oracle
from hypothesis import given
from hypothesis import strategies as st
from readout_oracle import READOUTS, populations

import pooltest as pt
from pooltest import readouts
from pooltest.readouts import Bands, Count

PAIR = pt.Population([1, 1], [0.8, 0.8], ["<A>", "B"])
FIFTY = pt.Population([1] * 50, [0.8] * 50)


@given(populations(5), READOUTS, st.booleans(), st.data())
def test_chances_and_clearances_after_any_history(people, readout, deduce, data):
    plan = readouts.greedy(people, 1, 1, readout, deduce=deduce)
    fitting, history = oracle.worlds(people, readout), []
    for _ in range(4):
        pool = data.draw(st.sampled_from(oracle.pools(people, 4)))
        parts = oracle.split(fitting, readout, pool)
        right = {r: sum(part.values()) / sum(fitting.values()) for r, part in parts.items()}
        assert plan.chances(history, pool) == pytest.approx(right, abs=1e-9)
        for impossible in set(range(6)) - set(parts):
            with pytest.raises(ValueError, match="impossible history|the reading of pool"):
                plan.cleared([*history, (pool, impossible)])
        history.append((pool, data.draw(st.sampled_from(sorted(parts)))))
        fitting = parts[history[-1][1]]
        assert plan.cleared(history) == oracle.cleared(fitting, history, deduce)


@given(populations(4), READOUTS, st.sampled_from([readouts.greedy, readouts.optimal]))
def test_realized_welfare_averages_to_the_expected(people, readout, method):
    plan = pickle.loads(pickle.dumps(method(people, 2, 3, readout)))
    worlds = oracle.worlds(people, readout).items()
    total = sum(
        chance * plan.realized_welfare([not x for x in loads], loads) for loads, chance in worlds
    )
    assert total == pytest.approx(plan.expected_welfare(), abs=1e-9)


def test_someone_certain_needs_a_seat_and_then_any_reading_will_do():
    people = pt.Population([1, 1], [1, 0.5])
    deducing, strict = (readouts.greedy(people, 1, 2, Count(), deduce=d) for d in (True, False))
    assert deducing.cleared([]) == strict.cleared([((0, 1), 1)]) == set()
    assert deducing.cleared([((0, 1), 1)]) == {0}


def test_the_tree_has_a_branch_for_each_reading_and_marks_deductions():
    picture = readouts.optimal(PAIR, 2, 2, Count())
    texts = list(ElementTree.fromstring(readouts.greedy(PAIR, 2, 2, Count()).draw()).itertext())
    assert {"count 0, 64%", "count 1, 32%", "count 2, 4%", "<A> + B"} <= set(texts)
    assert "welfare 1; ★ deduced: B" in texts and picture._repr_png_()[0].startswith(b"\x89PNG")
    assert "deduced" not in readouts.greedy(PAIR, 2, 2, Count(), deduce=False).draw()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Count(0), "most must be"),
        (lambda: Bands([0.5, 0.4]), "add up to 0.9"),
        (lambda: Bands([]), "add up to 0"),
        (lambda: Bands([1.5, -0.5]), "from 0 to 1"),
        (lambda: Bands([float("nan")]), "from 0 to 1"),
        (lambda: readouts.greedy(PAIR, 2, 2, Count), "readout must be"),
        (lambda: readouts.optimal(PAIR, 2, 2, Count(), deduce="no"), "True or False"),
        (lambda: readouts.greedy(FIFTY, 2, 11, Count()), "at most 10"),
        (lambda: readouts.greedy(FIFTY, 8, 5, Count()).expected_welfare(), "too large"),
        (
            lambda: readouts.greedy(FIFTY, 2, 5, Count()).cleared([(range(40), 3)]),
            "too many people",
        ),
        (lambda: readouts.greedy(PAIR, 2, 2, Count()).cleared([((0, 1), True)]), "not True"),
        (lambda: readouts.greedy(PAIR, 2, 2, Count()).cleared([(0, 1, 2)]), "pairs"),
        (lambda: readouts.greedy(PAIR, 2, 2, Count()).cleared([((0, 1), 2), ((0,), 0)]), "test 2"),
        (lambda: readouts.greedy(PAIR, 2, 2, Bands([0.5, 0.5])).play([True, False]), "bands must"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
