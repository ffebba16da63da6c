"""Welfare-maximizing pooled testing: the library behind the notebooks.

>>> import pooltest as pt
>>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
>>> pt.greedy_dynamic(people, budget=2, max_pool=3).next_pool([])
(0, 1, 2)
"""

from pooltest.inference.best_pool import best_pool
from pooltest.inference.gibbs import gibbs_posterior
from pooltest.inference.posterior import p_negative, posterior
from pooltest.inference.sampled_posterior import sampled_posterior
from pooltest.lab import (
    LabTest,
    advise,
    fill_result,
    read_population,
    read_results,
    record_result,
    send_pools,
)
from pooltest.learning.learned_greedy import learned_greedy
from pooltest.learning.ppo import ppo
from pooltest.learning.ppo_people import ppo_people
from pooltest.learning.supervised import supervised
from pooltest.methods.dynamic.greedy import greedy_dynamic, greedy_joint
from pooltest.methods.dynamic.in_rounds import in_rounds
from pooltest.methods.dynamic.lookahead import lookahead
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.methods.static.greedy_disjoint import greedy_disjoint
from pooltest.methods.static.individual import individual
from pooltest.methods.static.milp import milp
from pooltest.methods.static.optimal_disjoint import optimal_disjoint
from pooltest.methods.static.optimal_overlapping import optimal_overlapping
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.methods.static.refined_overlapping import refined_overlapping
from pooltest.methods.upper_bound import upper_bound
from pooltest.model.assay import Assay
from pooltest.model.history import State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Population
from pooltest.model.welfare import Estimate
from pooltest.registry import METHODS

__all__ = [
    "METHODS",
    "Assay",
    "Estimate",
    "LabTest",
    "Plan",
    "Population",
    "State",
    "advise",
    "best_pool",
    "cleared",
    "fill_result",
    "gibbs_posterior",
    "greedy_disjoint",
    "greedy_dynamic",
    "greedy_joint",
    "in_rounds",
    "individual",
    "learned_greedy",
    "lookahead",
    "milp",
    "optimal_disjoint",
    "optimal_dynamic",
    "optimal_overlapping",
    "p_negative",
    "posterior",
    "ppo",
    "ppo_people",
    "read_population",
    "read_results",
    "record_result",
    "refined_disjoint",
    "refined_overlapping",
    "sampled_posterior",
    "send_pools",
    "supervised",
    "upper_bound",
]
