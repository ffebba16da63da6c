"""Plans whose pools are all fixed before the first result.

Each method has a file of its own name. From the simplest up:

- `individual`: no pooling.
- `greedy_disjoint`: the best single test, again and again.
- `refined_disjoint`: pools that do not overlap, by local search, at any size.
- `optimal_disjoint`: the best such pools, by a dynamic programme.
- `milp`: nearly the best such pools, by the paper's integer programme.
- `refined_overlapping`: pools that may overlap, by local search, at any size.
- `optimal_overlapping`: the best such pools, by branch and bound, for a few people.

The rest are parts. `shortcuts` spares the searches needless work. The search behind
`refined_overlapping`, which `in_rounds` and `lookahead` use too, is in three files: `seat_search`
climbs and restarts, `seat_moves` finds a pool's best move, and `seating` values a pool exactly.
"""
