"""For a roster of one's own: read it and the results so far, get the next pool, record its result.

`forecast` says what other methods and budgets would buy.
"""

from pooltest.drawing.charts import welfare_by_budget
from pooltest.lab.campaign import Advice, advise, contradiction
from pooltest.lab.forecasts import forecast
from pooltest.lab.names import as_in_roster
from pooltest.lab.plots import standing
from pooltest.lab.recording import record_result
from pooltest.lab.records import LabTest, Results
from pooltest.lab.results import read_results
from pooltest.lab.roster import EXAMPLE_ROSTER, read_population
