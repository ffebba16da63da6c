import io

import pandas as pd
from cases import METHODS, NAMED

from pooltest.drawing import charts
from pooltest.drawing.style import table_html, use_style
from pooltest.paper import tables
from pooltest.paper.claims import beside_paper
from pooltest.paper.instances import large_instances
from pooltest.paper.summaries import summarise
from pooltest.paper.sweep import Runner
from pooltest.paper.tables import describe, with_labels


def test_labels_say_what_ran():
    assert describe(50, 5, 5, "ppo:4+") == "PPO 4+ (50M steps a budget)"
    assert describe(50, 1, 5, "ppo:4") == "PPO 4 (best single test only)"
    assert "HiGHS" in describe(50, 5, 5, "milp") and "Gibbs" in describe(50, 5, 5, METHODS[1])


def test_method_names_stay_text_in_tables_and_plots():
    use_style()
    results = Runner().compare(
        large_instances(3), dict.fromkeys(NAMED.names[:5], "individual"), 2, 2
    )
    table = beside_paper(with_labels(summarise(results)))
    assert pd.read_csv(io.StringIO(tables.to_csv(table))).method[0] == "'=1+1"
    latex = tables.to_latex(table, "100% & more", 2)
    assert r"\$a\_b\$" in latex and r"100\% \& more" in latex and r"\frac" not in latex
    assert r"\<b\>x" in tables.to_markdown(table)
    html = table_html(tables.readable(table))
    assert "<b>" not in html and "mathjax_ignore" in html
    charts.welfare_by_budget(table).savefig(io.BytesIO(), format="png")
