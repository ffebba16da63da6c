"""Hot loops that run as plain Python while the work is small, and through Numba once it is not.

Read `kernel` first: it says when a function is compiled. `plain` and `native` are the two ways to run
one, and `cache` is where compiled code is kept. docs/contributing.md has the rules for writing one.
"""

from pooltest.compiled.arithmetic import exp, log
from pooltest.compiled.cache import PACKAGE
from pooltest.compiled.kernel import compiled, compiled_inline, compiled_lean, forced, repeated
