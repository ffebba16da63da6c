import io

import matplotlib.image
import pytest
from cases import NAMED

import pooltest as pt
from pooltest import readouts


@pytest.mark.parametrize(
    "plan",
    [
        pt.greedy_dynamic(NAMED, 2, 2),
        pt.optimal_disjoint(NAMED, 3, 2),
        readouts.greedy(NAMED, 2, 2, readouts.Count()),
    ],
)
def test_a_plan_has_a_png_of_its_svgs_size_whatever_the_names(plan):
    content, shown = plan._repr_png_()
    pixels = matplotlib.image.imread(io.BytesIO(content))
    assert f'width="{shown["width"]}"' in plan.draw()
    assert pixels.shape[1] == pytest.approx(2 * shown["width"], abs=1)
    assert (pixels[40:, :, 0] < 0.3).sum() > 200  # words, below the title
