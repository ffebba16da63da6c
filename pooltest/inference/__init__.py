"""What the results so far imply, and the best single test.

Chances: `posterior` is the way in. `marginals` is exact under a perfect test, and `gibbs` is the
paper's estimate. Under any assay, `beliefs` lets `clues` settle what logic can, solves what is in
reach, and leaves the rest to `sampled_posterior`, which runs `block_sampler`.

The best test: `best_pool` is the way in. `pool_search` is exact, and prunes by `pool_bound`. `conic`
is the paper's programme. `ranking` holds the rule for ties.
"""
