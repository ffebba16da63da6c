import io

from cases import NAMED

import pooltest as pt
from pooltest.lab.advice.plots import standing
from pooltest.lesson import beliefs


def test_names_stay_text_in_plots():
    for figure in beliefs(NAMED, []), standing(NAMED, pt.advise(NAMED, [], 1, 6)):
        figure.savefig(io.BytesIO(), format="png")  # as mathematics, $\frac$ would raise
        named = [
            t
            for t in figure.findobj(lambda a: hasattr(a, "get_parse_math"))
            if "$a_b$" in t.get_text()
        ]
        assert named and not any(text.get_parse_math() for text in named)
