import pandas as pd

from pooltest import paper


def test_losses_do_not_have_the_colour_of_zero():
    (mesh,) = paper.heatmaps({"": pd.DataFrame([[-2.0, 0, 1]])}, "gain").axes[0].collections
    loss, zero, gain = mesh.to_rgba(mesh.get_array()).reshape(3, 4)
    assert mesh.norm(0) == 0.5 and loss[0] > loss[2] and gain[2] > gain[0] and zero.min() > 0.9
