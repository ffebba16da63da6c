"""Hot loops that run as plain Python while the work is small, and through Numba once it is not.

Read `kernel` first: it says when a function is compiled. `hot_loop` makes the copies that run, `native`
hands them to Numba, `cache` names the folder of its cache, and `interrupts` keeps Ctrl-C from breaking
Numba. docs/contributing.md has the rules for writing a kernel.
"""

from pooltest.compiled.arithmetic import exp, log
from pooltest.compiled.cache import PACKAGE
from pooltest.compiled.kernel import (
    compiled,
    compiled_inline,
    compiled_lean,
    expect,
    forced,
    repeated,
)
