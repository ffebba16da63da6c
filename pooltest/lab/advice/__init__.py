"""What to test next, from a roster and its results.

- `campaign` holds `advise`. Start there.
- `consistency` turns results into a history, and refuses those that contradict one another.
- `request` is what was asked for, and `report` the `Advice` that comes back.
- `choosing` makes a run of the method's `offers` that pass the `gate`.
- `pending` saves a run to the sheet.
- `forecasts` compares methods and budgets, and `plots` draws a campaign.
"""

from pooltest.lab.advice.report import Advice, NextPool
