import io
import re
import shutil
import subprocess
import textwrap
from collections import Counter

import pandas as pd
import pytest
from cases import METHODS, NAMED
from processes import run

from pooltest import paper
from pooltest.drawing import charts
from pooltest.drawing.style import table_html, use_style
from pooltest.experiments.compare import compare
from pooltest.experiments.instances import large_instances
from pooltest.report.exports import to_csv, to_markdown
from pooltest.report.latex import latex_table
from pooltest.report.tables import readable


def test_labels_say_what_ran():
    methods = ["ppo:4+", "ppo:rules-4", "supervised:authors", METHODS[1]]
    rows = paper.compare(large_instances(1), methods[:2] + methods[3:], [1, 5], 5, ["realized"])
    labels = rows.set_index(["budget", "method"]).label
    assert labels[5, "ppo:4+"] == "PPO 4+, as in the paper's text (50M steps a budget)"
    assert labels[1, "ppo:4+"] == "PPO 4+, as in the paper's text (best single test only)"
    assert "our trainer" in labels[5, "ppo:rules-4"] and "Gibbs" in labels[5, METHODS[1]]


def test_an_authors_variant_from_our_trainer_says_so(root, tmp_path):
    shutil.copy(root / "data/weights/ppo4_rules_g3_b2.npz", tmp_path / "ppo4_authors_g3_b2.npz")
    rows = paper.compare(large_instances(1), ["ppo:authors-4"], 2, 3, weights=tmp_path)
    assert "our trainer" in rows.label[0]


def numbers_in(text):
    return Counter(re.findall(r"[-+]?\d[\d,]*\.?\d*|†", text.replace(r"$\dagger$", "†")))


@pytest.mark.parametrize("by_budget", [False, True])
@pytest.mark.parametrize("measure", ["expected", "realized"])
def test_the_latex_has_the_numbers_that_the_screen_shows(measure, by_budget):
    notebook = paper.Run("mine", {})
    methods = ["optimal_disjoint", "greedy_dynamic", "ppo:4"]
    rows = notebook.experiment(large_instances(200), methods, [4, 5], 3)
    tables = [notebook.summary(rows, measure, baseline=methods[0])]
    tables += [] if by_budget else [paper.gain_table(rows, measure=measure)]
    for table in tables:
        screen = notebook.table("t", table, "", by_budget=by_budget)
        text = paper.latex(table, by_budget=by_budget)
        lines = [line for line in text.splitlines() if "raggedright" in line][1:]
        cells = screen.drop(columns=["instances", "paper's row"], errors="ignore")
        for line, shown in zip(lines, cells.values, strict=True):
            assert numbers_in(line.partition("&")[2]) == numbers_in(" ".join(shown))
        assert "200 instances" in text
    text = paper.latex(tables[0], by_budget=by_budget)
    assert f"{tables[0]['mean'].iloc[-1]:.2f}" in text and r"$\dagger$ 16.92" in text


def test_table_2_has_the_headline_and_each_gain_says_what_it_is(root):
    table = pd.read_csv(root / "figures/table2.csv").query("max_pool == 5").set_index("method")
    gibbs, exact, static = (
        table.loc[name] for name in (METHODS[1], "greedy_dynamic", "optimal_disjoint")
    )
    assert gibbs.gain_percent == pytest.approx(100 * (gibbs["mean"] / static["mean"] - 1), abs=1e-4)
    assert exact.expected_gain_percent == pytest.approx(
        100 * (exact.expected_mean / static.expected_mean - 1), abs=1e-4
    )
    assert table.margin_percent.count() == len(table) - 1
    text = (root / "figures/table2.tex").read_text(encoding="utf-8")
    assert f"{gibbs.gain_percent:+.2f}" in text and r"realized\\gain" in text


def test_method_names_stay_text_in_tables_and_plots():
    use_style()
    results = compare(large_instances(3), dict.fromkeys(NAMED.names[:5], "individual"), 2, 2)
    table = paper.summary(results)
    assert pd.read_csv(io.StringIO(to_csv(table))).method[0] == "'=1+1"
    latex = paper.latex(table, "100% & more", 2)
    assert r"\$a\_b\$" in latex and r"100\% \& more" in latex and r"\frac" not in latex
    assert r"\<b\>x" in to_markdown(table)
    html = table_html(readable(table))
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
    pages = latex_table(pd.DataFrame({"mean": "1"}, index), "Means.").split(r"\begin{table*}")[1:]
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
    assert ["†" in cell for cell in readable(table)["paper (SE)"]] == far
    rows = [line for line in paper.latex(table, "", 2).splitlines() if "raggedright" in line]
    assert ["dagger" in row for row in rows[1:]] == far


def test_a_readers_name_for_a_table_cannot_break_its_label():
    shown = pd.DataFrame({"setting": "s", "method": ["m"], "mean": "1"})
    latex = latex_table(shown.set_index(["setting", "method"]), "", "50% {é}")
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
