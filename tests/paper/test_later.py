from pooltest import paper


def test_the_authors_later_means_recur_to_six_decimals():
    table = paper.later_experiment(
        paper.Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": ""})
    )
    assert len(table) == 18 and table["ours"].round(6).tolist() == table["authors"].tolist()
