"""Welfare-maximizing pooled testing: the library behind the notebooks.

>>> import pooltest as pt
>>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
>>> pt.greedy_dynamic(people, budget=2, max_pool=3).next_pool([])
(0, 1, 2)
"""

from pooltest import _old_paths
from pooltest.drawing.trees import draw_plan
from pooltest.inference.gibbs import gibbs_posterior
from pooltest.inference.posterior import p_negative, posterior
from pooltest.inference.sampling import sampled_posterior
from pooltest.inference.single_test import best_pool
from pooltest.lab import (
    LabTest,
    advise,
    fill_result,
    read_population,
    read_results,
    record_result,
    send_pools,
)
from pooltest.learning.adjusted_plan import learned_greedy
from pooltest.learning.imitation import supervised
from pooltest.learning.ppo_plan import ppo
from pooltest.methods.bound import upper_bound
from pooltest.methods.disjoint import optimal_disjoint
from pooltest.methods.fixed_overlap import refined_overlapping
from pooltest.methods.greedy import greedy_dynamic, greedy_joint
from pooltest.methods.integer_programme import milp
from pooltest.methods.optimal import optimal_dynamic
from pooltest.methods.overlapping import optimal_overlapping
from pooltest.methods.refined import refined_disjoint
from pooltest.methods.rollout import lookahead
from pooltest.methods.rounds import in_rounds
from pooltest.methods.simple_static import greedy_disjoint, individual
from pooltest.model.assay import Assay
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Population
from pooltest.model.welfare import Estimate
from pooltest.registry import METHODS

Plan.draw = draw_plan

__all__ = ["METHODS", *METHODS, "upper_bound", "best_pool", "draw_plan"]
__all__ += ["Assay", "Estimate", "History", "Plan", "Pool", "Population", "State", "cleared"]
__all__ += ["gibbs_posterior", "p_negative", "posterior", "sampled_posterior"]
__all__ += ["LabTest", "advise", "read_population", "read_results", "record_result"]
__all__ += ["fill_result", "send_pools"]
