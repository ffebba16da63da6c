"""What to test next, from a roster and its results. Start at `campaign`."""

from pooltest.lab.advice.report import Advice, NextPool
