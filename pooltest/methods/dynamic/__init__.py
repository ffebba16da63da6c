"""Plans that wait for results before they choose the next pools. Read `greedy.py` first.

- `greedy.py`: the paper's policy, which takes the best single test each time.
- `greedy_network.py`: greedy on utilities that a small network adjusts. `learned_greedy` plays it,
  and `lookahead` uses it to look ahead.
- `lookahead.py`: scores a pool by what greedy would gain after it. `lookahead_search.py` finds the
  pools to score, and `lookahead_floor.py` keeps fixed pools to fall back on.
- `optimal.py`: the exactly best plan, by one of two searches: `optimal_few_people.py`, or
  `optimal_few_tests.py` over the pools that `optimal_candidates.py` lists.
- `in_rounds.py`: several tests at a time, for a lab that can wait for results only a few times.
  `in_rounds_search.py` chooses a round.
"""
