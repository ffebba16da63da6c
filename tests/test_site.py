"""The site builds with no warning, and its game plays in Chromium with the network off."""

import re
import sys

import build
import pytest
import reference
from processes import chromium, run

import pooltest as pt
from pooltest.lesson import classroom, designed_class


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Built in another process, since Sphinx rewrites the signatures of what it documents."""
    out = tmp_path_factory.mktemp("site")
    run(sys.executable, build.__file__, out)
    return out


@pytest.mark.slow
def test_the_site_has_every_page_and_fetches_nothing(root, site):
    pages = {
        path.relative_to(site).as_posix(): path.read_text("utf-8") for path in site.rglob("*.html")
    }
    for path in [*root.glob("notebooks/*.ipynb"), *root.glob("docs/*.md")]:
        assert f'href="{path.parent.name}/{path.stem}.html"' in pages["index.html"]
    remote = re.compile(r'<(script|link|img)[^>]*(src|href)="(https?:)?//')
    assert not [name for name, page in pages.items() if remote.search(page)]
    assert pages["notebooks/08_lesson.html"].count("<details") >= 7
    for name in "pooltest.lookahead", "pooltest.Plan.draw", "pooltest.paper.Run.compare":
        assert f'#{name}"' in pages["genindex.html"]


def test_every_public_name_is_explained():
    assert reference.faults() == []


@pytest.mark.parametrize(
    ("item", "docstring", "fault"),
    [
        (pt.lookahead, None, "pooltest.lookahead has no docstring"),
        (pt.Plan.play, None, "pooltest.Plan.play has no docstring"),
        (pt.Assay, "Assay(sensitivity, specificity)", "pooltest.Assay has no docstring"),
        (pt.best_pool, "The best pool.", "does not explain its argument max_pool"),
        (pt.cleared, "Parameters\n----------\nhistory\n    Results.", "not say what it returns"),
    ],
)
def test_the_site_is_not_built_without_a_docstring(
    item, docstring, fault, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr(item, "__doc__", docstring)
    assert build.build(tmp_path / "site") == 1
    assert fault in capsys.readouterr().err and not (tmp_path / "site").exists()


@pytest.fixture
def page():
    with chromium() as browser:
        page, faults = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url),
        )
        yield page
        assert not faults


@pytest.mark.browser
@pytest.mark.parametrize("luck", [0.02, 0.5, 0.97])
@pytest.mark.parametrize("which", [0, 1])
def test_a_game_by_keyboard_on_a_phone_shows_the_librarys_numbers(site, page, luck, which):
    people, budget = [(designed_class(), 2), (classroom(0, 5), 3)][which]
    page.set_viewport_size({"width": 360, "height": 740})
    page.add_init_script(f"Math.random = () => {luck}")
    page.goto((site / "game.html").as_uri())
    page.locator("#class").select_option(index=which)
    page.locator("#test").press("Enter")
    assert "from 1 to 3" in page.inner_text("#status")
    history = []
    for pool in [(0, 1, 3), (1, 2), (0, 4)][:budget]:
        page.focus("#class")
        for person in range(len(people)):
            page.keyboard.press("Tab")
            if person in pool:
                page.keyboard.press("Space")
        page.keyboard.press("Enter")
        history.append((pool, "positive" in page.locator("#log li").last.inner_text()))
        shown = page.locator("progress").evaluate_all("bars => bars.map(bar => bar.value)")
        assert shown == pytest.approx(pt.posterior(people, history), abs=1e-4)
    infected = page.inner_text("#status").partition("Infected: ")[2].strip(".").split(", ")
    healthy = [name not in infected for name in people.names]
    mine = pt.Plan.static(people, budget, 3, [pool for pool, _ in history])
    assert mine.play(healthy) == history
    rivals = pt.optimal_overlapping, pt.greedy_dynamic, pt.optimal_dynamic
    plans = [mine, *(method(people, budget, 3) for method in rivals)]
    for row, plan in zip(page.locator("#scores tbody tr").all(), plans, strict=True):
        _, welfare, average = row.locator("td").all_inner_texts()
        assert float(welfare) == plan.realized_welfare(healthy)
        assert average == ("" if plan is mine else f"{plan.expected_welfare():.2f}")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.keyboard.press("Enter")  # the focus is on "New round"
    assert f"Tests left: {budget}" in page.inner_text("#status")


@pytest.mark.browser
def test_mathematics_folds_search_and_the_menu(site, page):
    page.goto((site / "notebooks" / "08_lesson.html").as_uri())
    page.locator("mjx-container").first.wait_for()
    assert not page.get_by_text("# Solution 1").is_visible()
    page.get_by_text("Show the solution").first.click()
    assert page.get_by_text("# Solution 1").is_visible()
    page.goto((site / "search.html").as_uri() + "?q=Dorfman")
    page.locator("#search-results a", has_text="lesson").first.wait_for()
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((site / "index.html").as_uri())
    page.locator("button.primary-toggle:visible").click()
    page.get_by_role("link", name="The game", exact=True).first.click()
    assert page.url.endswith("game.html")
