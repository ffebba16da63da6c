"""Welfare-maximizing pooled testing: the library behind the notebooks.

>>> import pooltest as pt
>>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
>>> pt.greedy_dynamic(people, budget=2, max_pool=3).next_pool([])
(0, 1, 2)
"""

from pooltest.experiments.campaign import LabTest, advise
from pooltest.experiments.registry import METHODS
from pooltest.inference.gibbs import gibbs_posterior
from pooltest.inference.posterior import p_negative, posterior
from pooltest.inference.single_test import best_pool
from pooltest.learning.imitation import supervised
from pooltest.learning.ppo_plan import ppo
from pooltest.methods.bound import upper_bound
from pooltest.methods.disjoint import optimal_disjoint
from pooltest.methods.greedy import greedy_dynamic, greedy_joint
from pooltest.methods.integer_programme import milp
from pooltest.methods.optimal import optimal_dynamic
from pooltest.methods.overlapping import optimal_overlapping
from pooltest.methods.refined import refined_disjoint
from pooltest.methods.rollout import lookahead
from pooltest.methods.simple_static import greedy_disjoint, individual
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Population
from pooltest.model.welfare import Estimate
from pooltest.presentation.results import read_results, record_result
from pooltest.presentation.roster import read_population
from pooltest.presentation.trees import draw_plan

Plan.draw = draw_plan

__all__ = [
    "METHODS",
    "Estimate",
    "History",
    "LabTest",
    "Plan",
    "Pool",
    "Population",
    "State",
    "advise",
    "best_pool",
    "cleared",
    "draw_plan",
    "gibbs_posterior",
    "greedy_disjoint",
    "greedy_dynamic",
    "greedy_joint",
    "individual",
    "lookahead",
    "milp",
    "optimal_disjoint",
    "optimal_dynamic",
    "optimal_overlapping",
    "p_negative",
    "posterior",
    "ppo",
    "read_population",
    "read_results",
    "record_result",
    "refined_disjoint",
    "supervised",
    "upper_bound",
]
