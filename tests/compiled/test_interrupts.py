import os
import sys

import pytest
from processes import run

from pooltest.compiled.interrupts import raise_any_interrupt

HEARS_IT = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
WHILE_IMPORTING = """
import os, sys, numpy as np, pooltest as pt

class Interrupt:
    done = False

    def find_spec(self, name, *rest):
        if name == sys.argv[1] and not self.done:
            self.done = True
            os.kill(os.getpid(), signal.SIGINT)

sys.meta_path.insert(0, Interrupt())
rng = np.random.default_rng(1)
people = pt.Population(rng.integers(1, 4, 50), rng.random(50))
for _ in range(3):
    try:
        print(pt.lookahead(people, 4, 4).expected_welfare())
    except KeyboardInterrupt:
        print("interrupted")
"""
IN_A_LOOP = """
import threading, numpy as np, pooltest as pt

rng = np.random.default_rng(1)
people = pt.Population(rng.integers(1, 4, 50), rng.random(50))
right = pt.lookahead(people, 5, 5).expected_welfare()
for pause in rng.uniform(0.001, 0.04, 30):
    timer = threading.Timer(pause, signal.raise_signal, [signal.SIGINT])
    try:
        timer.start()
        for _ in range(1000):
            assert pt.lookahead(people, 5, 5).expected_welfare() == right
    except KeyboardInterrupt:
        print("interrupted")
"""


def printed(script, *arguments):
    env = os.environ | {"POOLTEST_COMPILE": "always"}
    return run(sys.executable, "-c", HEARS_IT + script, *arguments, env=env).stdout.split()


@pytest.mark.slow
@pytest.mark.parametrize("module", ["numba.core.dispatcher", "numba.np.linalg"])  # early, and late
def test_ctrl_c_while_numba_is_loading_leaves_it_whole(module):
    first, *later = printed(WHILE_IMPORTING, module)
    assert first == "interrupted"
    assert list(map(float, later)) == pytest.approx([18.35225721803666] * 2, rel=1e-14)


@pytest.mark.slow
def test_ctrl_c_in_compiled_code_is_a_keyboard_interrupt():
    assert printed(IN_A_LOOP) == ["interrupted"] * 30


def test_only_an_interrupt_is_raised_in_an_errors_place():
    outer, inner = SystemError(), SystemError()
    outer.__cause__ = inner
    raise_any_interrupt(outer)
    inner.__cause__ = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        raise_any_interrupt(outer)
