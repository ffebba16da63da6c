import io
import shutil
import subprocess
import textwrap

import pandas as pd
import pytest
from cases import METHODS, NAMED
from processes import run

from pooltest import paper
from pooltest.drawing import charts
from pooltest.drawing.style import table_html, use_style
from pooltest.paper import tables
from pooltest.paper.claims import beside_paper
from pooltest.paper.instances import large_instances
from pooltest.paper.study import compare
from pooltest.paper.summaries import summarise
from pooltest.paper.tables import describe, latex_table, with_labels


def test_labels_say_what_ran():
    assert describe(50, 5, 5, "ppo:4+") == "PPO 4+, as in the paper's text (50M steps a budget)"
    assert (
        describe(50, 5, 5, "ppo:authors-4") == "PPO 4, as in the authors' code (20M steps a budget)"
    )
    assert describe(50, 1, 5, "ppo:4") == "PPO 4, as in the paper's text (best single test only)"
    assert "HiGHS" in describe(50, 5, 5, "milp") and "Gibbs" in describe(50, 5, 5, METHODS[1])


def test_method_names_stay_text_in_tables_and_plots():
    use_style()
    results = compare(large_instances(3), dict.fromkeys(NAMED.names[:5], "individual"), 2, 2)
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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdfLaTeX")
def test_names_in_any_script_compile(tmp_path):
    letters = "".join(map(chr, range(0x80, 0x500)))
    names = ["age≥65", "λ", "Częstochowa", "школа", "二班名单", "🧪", *textwrap.wrap(letters, 40)]
    shown = pd.DataFrame({"setting": names[0], "method": names, "gain": "1"})
    table = latex_table(shown.set_index(["setting", "method"]), " ".join(names[:6]))
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(start + table + r"\end{document}", encoding="utf-8")
    command = "pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_pdflatex_is_given_only_letters_that_it_has():
    shown = pd.DataFrame({"setting": ["Dvořák ≥ 65"], "method": ["ę"], "gain": ["1"]})
    table = latex_table(shown.set_index(["setting", "method"]), "")
    assert r"Dvořák $\geq$ 65" in table
    assert r"\ifdefined\Umathcode ę\else e\fi" in table


def test_excel_is_told_of_letters_beyond_ascii(tmp_path):
    notebook = paper.Run("mine", {"out_dir": tmp_path})
    for _ in range(2):  # the second time, the file is read back
        notebook.finish([paper.Claim("ours", "It gains", "1 ± 2", True)])
    path = tmp_path / "figures" / "claims.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbfsection,")
    assert list(pd.read_csv(path).measured) == ["1 ± 2"]
