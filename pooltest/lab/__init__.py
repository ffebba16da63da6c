"""For a roster of one's own: read it and the results so far, get the next pools, record their results.

`send_pools` and `fill_result` keep track of pools that are at the lab.
`forecast` says what other methods and budgets would buy.

Where things are:

- `roster` reads the people, and `attendance` who is present.
- `results/` reads and writes the results sheet.
- `advice/` chooses the next pools.
- `records` holds `LabTest` and `Results`.
- `means` holds the words for results and attendance, the usual ones and a lab's own.
- `names` finds people by name or id.
- `headers` holds the table of headers, and `cells` the forms that make a cell harmless.
"""

from pooltest.drawing.charts import welfare_by_budget
from pooltest.lab.advice.campaign import advise
from pooltest.lab.advice.forecasts import forecast
from pooltest.lab.advice.pending import send_pools
from pooltest.lab.advice.plots import standing
from pooltest.lab.advice.report import Advice
from pooltest.lab.attendance import read_present
from pooltest.lab.records import LabTest, Results
from pooltest.lab.results.read import read_results
from pooltest.lab.results.write import fill_result, record_result
from pooltest.lab.roster import EXAMPLE_ROSTER, read_population

__all__ = ["EXAMPLE_ROSTER", "read_population", "read_present", "read_results"]
__all__ += ["LabTest", "Results", "fill_result", "record_result", "send_pools"]
__all__ += ["Advice", "advise", "forecast", "standing", "welfare_by_budget"]
