"""A visitor can read each result beside the paper's, take it away, and run what the reference shows."""

import csv
import re
import zipfile
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote, urlparse
from urllib.request import url2pathname

import notebook_results
import numpy as np
import pandas as pd
import pytest
import reference
import takeaways

PHONE = {"width": 390, "height": 740}


def target(link):
    return Path(url2pathname(urlparse(link.evaluate("link => link.href")).path))


def test_a_shown_table_becomes_rows_with_every_cell_filled():
    table = pd.DataFrame({"a": ["x", "x"], "b": ["y", "<z>"], "c": [1, 2]}).set_index(["a", "b"])
    rows = notebook_results.rows_of(table.to_html())
    assert rows[-2:] == [["x", "y", "1"], ["x", "<z>", "2"]]


@pytest.mark.browser
def test_the_results_page_hands_over_the_papers_tables_and_figures(root, site, page):
    page.goto((site / "docs" / "results.html").as_uri())
    files = {target(link).name: target(link) for link in page.locator(".takeaway .download").all()}
    for name in (
        "table1.csv",
        "table1.tex",
        "table2.csv",
        "table2.tex",
        "figure1.pdf",
        "figure2.pdf",
    ):
        assert files[name].read_bytes() == (root / "figures" / name).read_bytes()
    under_table2 = page.locator(".takeaway").nth(1)
    assert target(under_table2.get_by_role("link", name="notebook")).stem == "03_large_instances"
    assert "pooltest reproduce 03" in under_table2.inner_text()
    page.locator("article img").first.click()
    assert page.url.endswith("figure1.png")


@pytest.mark.browser
def test_every_table_and_figure_of_a_notebook_has_its_files(site, page):
    shown = ".cell:has(.cell_output table), .cell:has(.cell_output img[src$='.png'])"
    count = 0
    for path in site.glob("notebooks/*.html"):
        page.goto(path.as_uri())
        for cell in page.locator(shown).all():
            line = cell.locator("xpath=following-sibling::*[1]")
            links = line.locator("a.download").all()
            assert links, path.name
            assert all(target(link).stat().st_size for link in links)
            count += 1
    assert count > 50


# For each line under a table: that table's cells, and the line's files.
TABLES_AND_FILES = """() => [...document.querySelectorAll(".takeaway")].flatMap(line => {
    const table = [...line.previousElementSibling.querySelectorAll("table")].at(-1);
    const cells = [...(table?.querySelectorAll("td") ?? [])].map(cell => cell.innerText);
    const files = [...line.querySelectorAll("a.download")].map(link => link.href);
    return table ? [[cells, files]] : [];
})"""
DECIMAL = re.compile(r"\d+\.\d+")


def lacks(file, cells):
    """The numbers among a table's cells that are no rounding of one in the file, nor its percent."""
    has = np.array(DECIMAL.findall(file.read_text("utf-8-sig")), float)
    has = np.concatenate([has, 100 * has])
    return [
        number
        for number in DECIMAL.findall(" ".join(cells))
        if not (abs(has - float(number)) <= 0.501 * 0.1 ** len(number.partition(".")[2])).any()
    ]


@pytest.mark.browser
def test_each_download_holds_the_table_above_it(root, site, page):
    compared = 0
    for path in [*site.glob("notebooks/*.html"), site / "docs" / "results.html"]:
        page.goto(path.as_uri())
        found = page.evaluate(TABLES_AND_FILES)
        assert len(found) == page.locator(".cell_output table, .results-table table").count()
        for source in root.glob(f"notebooks/{path.stem}.ipynb"):
            assert len(found) == source.read_text("utf-8").count("<table"), path.name
        for cells, addresses in found:
            for file in (Path(url2pathname(urlparse(address).path)) for address in addresses):
                if "_cell" in file.name:  # as shown
                    with file.open(encoding="utf-8-sig", newline="") as lines:
                        held = Counter(cell.strip() for row in csv.reader(lines) for cell in row)
                    assert Counter(map(str.strip, cells)) <= held, (path.name, file.name)
                elif file.suffix == ".csv" or path.parent.name == "notebooks":
                    assert lacks(file, cells) == [], (path.name, file.name)
                compared += 1
    assert compared > 50
    assert lacks(root / "figures" / "table1.csv", found[1][0])  # Table 2 is not in Table 1's file


@pytest.mark.browser
def test_every_file_of_figures_is_on_its_notebooks_page_under_the_command_that_makes_it(
    root, site, page
):
    made_by, offered = takeaways.made_by(root), set()
    for path in site.glob("notebooks/*.html"):
        page.goto(path.as_uri())
        for line in page.locator(".takeaway").all():
            has_command = f"pooltest reproduce {path.name[:2]}" in line.inner_text()
            for file in map(target, line.locator("a.download").all()):
                assert has_command == (made_by.get(file.name) == path.stem), file.name
                if has_command:
                    assert file.read_bytes() == (root / "figures" / file.name).read_bytes()
                    offered.add(file.name)
    assert offered == set(made_by)


@pytest.mark.browser
def test_the_results_page_opens_with_the_verdict_and_its_cells_hold_the_headline(root, site, page):
    page.goto((site / "docs" / "results.html").as_uri())
    assert page.locator("article h2").first.inner_text().startswith("What is reproduced")
    ((agreeing, count),) = re.findall(r"(\d+) of (?:the )?(\d+) rows", page.inner_text("article"))
    assert page.locator("article strong").first.inner_text().startswith(agreeing)
    tables = page.locator(".results-table").all()[:2]
    the_papers = [
        t for table in tables for t in table.locator("td:nth-of-type(2)").all_inner_texts()
    ]
    assert sum(map(bool, the_papers)) == int(count) == 28
    assert page.locator("tr.disagrees").count() == int(count) - int(agreeing)
    (headline,) = re.findall(r"clears (\S+%) more than the best", page.inner_text("article"))
    greedy = page.locator(".results-table").nth(1).locator("tr", has_text="Gibbs").first
    assert greedy.locator("td").last.inner_text().startswith(f"+{headline}")


@pytest.mark.browser
def test_a_phone_shows_a_method_our_number_and_the_papers_together(root, site, page):
    page.set_viewport_size(PHONE)
    page.goto((site / "docs" / "results.html").as_uri())
    table = pd.read_csv(root / "figures" / "table2.csv")
    rows = page.locator(".results-table").nth(1).locator("tr:has(td)").all()
    assert len(rows) == len(table)
    for row in rows:
        assert row.evaluate("row => row.getBoundingClientRect().right") <= PHONE["width"]
    first = table.iloc[0]
    words = rows[0].inner_text()
    assert words.startswith("MILP")
    assert first.label in words
    assert f"{first['mean']:.2f}" in words
    assert "20.58 (0.0799)" in " ".join(words.split())  # as the paper prints it


@pytest.mark.browser
def test_the_rows_that_are_not_reproduced_are_marked(root, site, page):
    page.goto((site / "docs" / "results.html").as_uri())
    for place, name in enumerate(["table1", "table2"]):
        far = pd.read_csv(root / "figures" / f"{name}.csv").ses_apart.abs() > 3
        rows = page.locator(".results-table").nth(place).locator("tr:has(td)").all_inner_texts()
        assert ["not reproduced" in row for row in rows] == far.tolist()


@pytest.mark.browser
def test_a_table_that_scrolls_says_so(site, page):
    for address in "notebooks/03_large_instances.html", "docs/command-line.html":
        page.set_viewport_size({"width": 300, "height": 740})
        page.goto((site / address).as_uri())
        page.locator(".scrolls:visible").first.wait_for()
    page.set_viewport_size({"width": 1280, "height": 740})
    page.locator(".scrolls:visible").first.wait_for(state="detached")


@pytest.mark.browser
def test_the_contents_drawer_closes_after_a_choice(site, page):
    page.set_viewport_size(PHONE)
    page.goto((site / "docs" / "results.html").as_uri())
    page.locator("button.secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="What we find").click()
    assert page.url.endswith("#what-we-find") and not page.locator("dialog[open]").count()


@pytest.mark.browser
def test_the_claims_start_with_the_doubts_and_verdicts_look_different(root, site, page):
    page.goto((site / "figures" / "claims.html").as_uri())
    claims = page.locator(".claims li")
    assert claims.count() == len(pd.read_csv(root / "figures" / "claims.csv"))
    theirs = pd.read_csv(root / "figures" / "claims.csv").query("section != 'ours'").verdict
    failed, unclear = (theirs == "does not hold").sum(), (theirs == "unclear").sum()
    assert f"{failed} do not hold, {unclear} are unclear" in page.inner_text("article p")
    verdicts = claims.evaluate_all("all => all.map(claim => claim.className)")
    assert verdicts[: failed + unclear] == ["does-not-hold"] * failed + ["unclear"] * unclear
    assert "greedy beats the static plan" in claims.nth(failed + unclear).inner_text()
    places = re.findall(r"In the paper: (\w+)", page.inner_text("article"))
    assert len(places) == len(theirs) and "Section" in places and all(map(str.isalpha, places))
    assert all(target(link).exists() for link in claims.locator("a").all())
    looks = claims.locator("b").evaluate_all(
        "all => all.map(b => [b.innerText, getComputedStyle(b).color])"
    )
    assert len(dict(looks)) == len(set(dict(looks).values())) > 1


@pytest.mark.browser
def test_the_site_carries_its_wheel_and_the_line_that_installs_it(site, page):
    page.goto((site / "index.html").as_uri())
    wheel = target(page.get_by_role("link", name="the wheel"))
    assert (
        f"pip install {wheel.name}" in page.inner_text("article")
        and version("pooltest") in wheel.name
    )
    with zipfile.ZipFile(wheel) as archive:
        assert sum(name.endswith(".ipynb") for name in archive.namelist()) == 15
    assert page.locator("article a[href='https://github.com/example/pooltest']").count()


@pytest.mark.browser
def test_every_example_of_the_reference_runs_as_copied(site, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    examples = []
    for door in reference.DOORS:
        page.goto((site / "reference" / f"{door}.html").as_uri())
        for button in page.locator(".highlight:has(.gp) .copybtn").all():
            button.dispatch_event("click")
            examples.append(page.evaluate("navigator.clipboard.readText()"))
    assert len(set(examples)) > 60
    for example in examples:
        exec(example, {})


@pytest.mark.browser
def test_types_are_in_words_and_link_to_their_classes(site, page):
    for door in reference.DOORS:
        page.goto((site / "reference" / f"{door}.html").as_uri())
        words = " ".join(page.locator("dt.sig, .field-list").all_inner_texts())
        assert not re.findall(
            r"\b(?:Floats|Flags|ArrayLike|NDArray|_\w+Like|collections\.abc|\w+\[\w)", words
        )
    page.goto((site / "reference" / "pooltest.html").as_uri())
    entry = page.locator("dl.function:has([id='pooltest.lookahead'])")
    for name in "Population", "Plan":
        assert entry.locator(f"a[href$='#pooltest.{name}']").count()
    assert page.locator("[id='pooltest.METHODS']").count()


@pytest.mark.browser
@pytest.mark.parametrize(
    ("query", "address"),
    [
        ("pt.lookahead", "pooltest.html#pooltest.lookahead"),
        ("Population", "pooltest.html#pooltest.Population"),
        ("Table 1", "results.html#table-1"),
        ("PooledTesting", "own-agent.html"),
        ("PooledTestingEnv", "#pooltest.learning.environments.PooledTestingEnv"),
        ("greedy", "pooltest.html#pooltest.greedy_dynamic"),
        ("game", "game.html"),
    ],
)
def test_a_search_finds_the_thing_itself_first(site, page, query, address):
    page.goto(f"{(site / 'search.html').as_uri()}?q={quote(query)}")
    first = page.locator("#search-results li a").first.get_attribute("href")
    assert (first if "#" in address else first.partition("#")[0]).endswith(address)
