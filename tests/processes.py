"""Running the product as a user would, in another process."""

import subprocess
import sys
import time

POOLTEST = sys.executable, "-m", "pooltest"


def run(*command, ok=True, **options):
    """The finished process. It must succeed if `ok`, fail if not, and never show a traceback."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=600, **options
    )
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found
