"""Ways to make a plan. Each is a function `(population, budget, max_pool)` that returns a `Plan`.

- `static/`: plans whose pools are all fixed before the first result.
- `dynamic/`: plans that choose pools in the light of results. Start at `dynamic/greedy.py`.
- `upper_bound.py`: a welfare that no plan of either kind can exceed.
- `subsets.py`: every pool of a few people, for the exact searches of both kinds.

Methods that are trained are in `pooltest.learning`, and `pooltest.registry` lists all by name.
"""
