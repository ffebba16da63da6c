"""The site builds with no warning, and can be read in Chromium with the network off."""

import re

import build
import notebook_pages
import pytest
import reference

import pooltest as pt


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
    for name in "pooltest.lookahead", "pooltest.Plan.draw", "pooltest.paper.Run.experiment":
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


def test_colab_and_binder_are_offered_only_where_the_repository_is_known():
    buttons = notebook_pages.buttons("01_examples.ipynb", "")
    assert "Download" in buttons and "http" not in buttons and "Colab" not in buttons


@pytest.mark.browser
def test_each_notebook_can_be_downloaded_or_launched(root, site, page):
    for path in (root / "notebooks").glob("*.ipynb"):
        page.goto((site / "notebooks" / f"{path.stem}.html").as_uri())
        download, colab, binder = (a.get_attribute("href") for a in page.locator(".launch a").all())
        assert (site / "notebooks" / download).read_bytes() == path.read_bytes()
        assert colab.endswith(f"/github/example/pooltest/blob/main/notebooks/{path.name}")
        assert binder.endswith(f"/gh/example/pooltest/main?urlpath=lab/tree/notebooks/{path.name}")


@pytest.mark.browser
def test_the_sidebar_has_the_readmes_groups_and_numbers(site, page):
    page.goto((site / "index.html").as_uri())
    groups = {}
    for row in page.locator("article table", has_text="01 Examples").locator("tbody tr").all():
        group, notebook, _question = map(str.strip, row.locator("td").all_inner_texts())
        groups.setdefault(group or list(groups)[-1], []).append(notebook)
    assert sum(map(len, groups.values())) == len(list(site.glob("notebooks/*.html")))
    for group, notebooks in groups.items():
        links = page.locator(f".bd-docs-nav .caption:has-text('{group}') + ul > li > a")
        assert links.all_inner_texts()[: len(notebooks)] == notebooks


@pytest.mark.browser
def test_code_can_be_copied(site, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto((site / "index.html").as_uri())
    code = page.locator(".highlight-python").first
    code.hover()
    code.locator(".copybtn").click()
    assert (
        page.evaluate("navigator.clipboard.readText()") == code.locator("pre").inner_text().strip()
    )


# Each box that hides something to its side, and has no sign above it. Where the box cannot scroll, no
# sign would do.
CUT_OFF = """async () => {
    await window.MathJax?.startup.promise;
    for (const fold of document.querySelectorAll("article details")) fold.open = true;
    for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
    const isCut = box => {
        const { overflowX } = getComputedStyle(box);
        if (overflowX === "visible" || box.clientWidth <= 1) return false;
        if (box.scrollWidth <= box.clientWidth + 1) return false;
        const sign = box.previousElementSibling;
        return overflowX === "hidden" || !sign?.matches(".scrolls") || !sign.checkVisibility();
    };
    return [...document.querySelectorAll("main, main *:not(mjx-container *, svg *)")]
        .filter(isCut).map(box => `${box.tagName}.${box.className}: ${box.textContent.slice(0, 80)}`);
}"""
FORMULAS_THAT_SCROLL = """() => [...document.querySelectorAll(".scrolls + :is(.math, mjx-container)")]
    .map(box => box.textContent)"""


@pytest.mark.browser
@pytest.mark.parametrize("width", [360, 390, 1280])
def test_nothing_is_cut_off_without_a_sign_and_pictures_are_described(site, page, width):
    page.set_viewport_size({"width": width, "height": 740})
    faults, signs, pictures = [], 0, 0
    for path in [*site.glob("*.html"), *site.glob("[!_]*/*.html")]:
        page.goto(path.as_uri())
        faults += [(path.name, box) for box in page.evaluate(CUT_OFF)]
        if width >= 390:
            faults += [(path.name, formula) for formula in page.evaluate(FORMULAS_THAT_SCROLL)]
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        signs += page.locator(".scrolls").count()
        for picture in page.locator("article img:not(.toggler)").all():
            assert len(picture.get_attribute("alt").split()) >= 8, path.name
            pictures += 1
    assert faults == []
    assert signs > 0
    assert pictures > 20


@pytest.mark.browser
@pytest.mark.parametrize("name", ["08_lesson", "10_overlap_or_waiting"])
def test_a_wide_system_font_for_formulas_does_not_widen_the_page(site, page, name):
    page.set_viewport_size({"width": 390, "height": 740})
    page.goto((site / "notebooks" / f"{name}.html").as_uri())
    page.evaluate("window.MathJax.startup.promise")
    page.add_style_tag(content="mjx-assistive-mml { font-size: 300% }")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.add_style_tag(content="mjx-assistive-mml { max-width: none }")
    assert page.evaluate("document.documentElement.scrollWidth") > 390


@pytest.mark.browser
def test_a_box_that_lost_its_sign_would_be_noticed(site, page):
    page.set_viewport_size({"width": 390, "height": 740})
    page.goto((site / "notebooks" / "13_your_study.html").as_uri())
    page.add_style_tag(content=".bd-article .scrolls { display: none }")
    assert any("enlarge" in box for box in page.evaluate(CUT_OFF))


@pytest.mark.browser
def test_a_figure_of_several_panels_can_be_read_on_a_phone(site, page):
    page.set_viewport_size({"width": 390, "height": 740})
    page.goto((site / "notebooks" / "13_your_study.html").as_uri())
    assert page.locator(".cell_output img[src$='.png']").first.bounding_box()["height"] > 300
