"""For a roster of one's own: read it and the results so far, get the next pool, record its result.

`forecast` says what other methods and budgets would buy.
"""

from pooltest.drawing.charts import welfare_by_budget
from pooltest.lab.campaign import Advice, LabTest, advise, as_in_roster, contradiction
from pooltest.lab.forecasts import forecast
from pooltest.lab.plots import standing
from pooltest.lab.results import read_results, record_result
from pooltest.lab.roster import EXAMPLE_ROSTER, read_population
