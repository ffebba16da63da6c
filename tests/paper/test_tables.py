import io
import shutil

import pandas as pd
import pytest
from cases import METHODS, NAMED
from processes import run

from pooltest.drawing import charts
from pooltest.drawing.style import table_html, use_style
from pooltest.paper import tables
from pooltest.paper.claims import beside_paper
from pooltest.paper.instances import large_instances
from pooltest.paper.summaries import summarise
from pooltest.paper.sweep import Runner
from pooltest.paper.tables import describe, with_labels


def test_labels_say_what_ran():
    assert describe(50, 5, 5, "ppo:4+") == "PPO 4+, as in the paper's text (50M steps a budget)"
    assert (
        describe(50, 5, 5, "ppo:authors-4") == "PPO 4, as in the authors' code (20M steps a budget)"
    )
    assert describe(50, 1, 5, "ppo:4") == "PPO 4, as in the paper's text (best single test only)"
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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
@pytest.mark.parametrize("options", ["10pt", "11pt", "12pt", "10pt,twocolumn"])
def test_the_shipped_tables_fit_an_article(root, tmp_path, options):
    names = [shutil.copy(path, tmp_path) and path.stem for path in root.glob("figures/*.tex")]
    body = "".join(rf"\input{{{name}}}\clearpage " for name in names)
    start = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "all.tex").write_text(start + body + r"\end{document}")
    log = run("pdflatex", "-interaction=nonstopmode", "all.tex", cwd=tmp_path).stdout
    assert len(names) >= 5 and "Overfull" not in log and "too large" not in log


def test_a_long_table_goes_on_in_further_ones_and_keeps_each_setting_whole():
    rows = [(f"setting {at // 5}", f"method {at}") for at in range(100)]
    index = pd.MultiIndex.from_tuples(rows, names=["setting", "method"])
    pages = tables.latex_table(pd.DataFrame({"mean": "1"}, index), "Means.").split(
        r"\begin{table*}"
    )[1:]
    assert [page.count("raggedright method ") - 1 for page in pages] == [30, 30, 30, 10]
    assert ["Continued" in page for page in pages] == [False, True, True, True]


@pytest.mark.parametrize("name", ["table1", "table2"])
def test_the_papers_tables_span_both_columns_whole_and_can_be_cited(root, name):
    latex = (root / "figures" / f"{name}.tex").read_text(encoding="utf-8")
    assert latex.count(r"\begin{table*}") == 1
    assert rf"\label{{tab:{name}}}" in latex


@pytest.mark.parametrize("name", ["table1", "table2"])
def test_each_row_that_disagrees_is_marked(root, name):
    table = pd.read_csv(root / "figures" / f"{name}.csv")
    far = (table.ses_apart.abs() > 3).tolist()
    assert any(far)
    assert ["†" in cell for cell in tables.readable(table)["paper (SE)"]] == far
    rows = [line for line in tables.to_latex(table, "", 2).splitlines() if "raggedright" in line]
    assert ["dagger" in row for row in rows[1:]] == far


def test_a_readers_name_for_a_table_cannot_break_its_label():
    shown = pd.DataFrame({"setting": "s", "method": ["m"], "mean": "1"})
    latex = tables.latex_table(shown.set_index(["setting", "method"]), "", "50% {é}")
    assert r"\label{tab:50-----}" in latex
