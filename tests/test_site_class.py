"""What a class does to the game and the lesson: Back, Forward, reload, and links within a page.

The site is served on this machine, since Chromium keeps only such pages in its back/forward cache.
"""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import levels
import processes
import pytest

import pooltest as pt

pytestmark = pytest.mark.browser
NOTE_RETURNS = "addEventListener('pageshow', event => { window.wasCached = event.persisted })"


@pytest.fixture
def tab(site):
    """A tab on the served site. An error in a script fails the test."""
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, processes.chromium() as browser:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        context = browser.new_context(base_url=f"http://127.0.0.1:{server.server_port}")
        context.add_init_script(NOTE_RETURNS)
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        yield page
        server.shutdown()
        assert not faults


def travel(tab, steps, query):
    """Go Back or Forward, to a page that must come out of the cache."""
    tab.evaluate("steps => { window.wasCached = false; history.go(steps) }", steps)
    tab.wait_for_function("query => location.search === query && window.wasCached", arg=query)


def send(tab, *pool):
    for person in pool:
        tab.locator(".person").nth(person).click()
    tab.click(".bench button")


def finish_round(tab):
    if tab.is_visible(".judgement"):
        tab.get_by_role("button", name="Play again").click()
    while tab.is_visible(".bench"):
        tab.locator(".person:enabled").last.click()
        tab.click(".bench button")


def rounds(tab):
    return tab.locator(".tally tbody tr").all_inner_texts()


def test_no_round_or_tick_is_lost_to_back_forward_or_reload(tab):
    tab.goto("/game.html?level=1")
    tab.goto("/game.html?seed=monday")
    for _ in range(3):
        finish_round(tab)
    mondays = rounds(tab)
    assert len(mondays) == 3

    travel(tab, -1, "?level=1")
    level = levels.levels()[0]
    send(tab, *pt.best_pool(level.people, level.rules.max_pool))
    assert "Perfect" in tab.inner_text(".judgement")
    travel(tab, +1, "?seed=monday")
    for _ in "as it came back", "reloaded":
        assert rounds(tab) == mondays
        assert "✓" in tab.locator(".levels a").first.inner_text()
        tab.reload()

    tab.get_by_role("button", name="Play again").click()
    assert rounds(tab) == mondays and "round 1 counts" in tab.inner_text("#game")


def test_a_round_in_play_and_its_bad_move_outlast_a_reload_and_links_within_the_page(tab):
    tab.goto("/game.html?seed=monday")
    send(tab, 0)
    tab.locator(".person:enabled").last.click()
    board = tab.inner_text(".board")
    assert tab.locator(".moves .regret").count() == 1
    for disturb in (
        tab.reload,
        lambda: tab.locator("#pst-skip-link a").dispatch_event("click"),
        lambda: tab.locator("h1 .headerlink").dispatch_event("click"),
        lambda: tab.evaluate("history.back()"),
    ):
        disturb()
        tab.wait_for_selector(".bench button:enabled")
        assert tab.inner_text(".board") == board


def test_free_play_keeps_the_seed_however_it_was_typed(tab):
    classes = set()
    for seed in "caf%C3%A9", "CAF%C3%89", "Cafe%CC%81":
        tab.goto(f"/game.html?seed={seed}")
        tab.locator(".levels a").nth(1).click()
        tab.locator(".levels a").last.click()
        assert tab.inner_text("#game h2") == "Free play: café"
        classes.add(tab.inner_text(".people"))
    assert len(classes) == 1


def test_free_play_says_that_it_is_working(tab):
    tab.add_init_script("window.requestAnimationFrame = work => { window.held = work }")
    tab.goto("/game.html?level=1")
    tab.locator(".levels a").last.click()
    assert tab.inner_text(".bench button:disabled").startswith("Working")


@pytest.mark.parametrize("query", ["?level=1", "?level=4", "?seed=monday"])
def test_nothing_moves_under_a_finger_that_picks_people(tab, query):
    tab.set_viewport_size({"width": 390, "height": 664})
    tab.goto(f"/game.html{query}")
    for person in tab.locator(".person").all()[:2]:
        person.scroll_into_view_if_needed()
        place = person.bounding_box()
        person.click()
        tab.wait_for_timeout(300)  # a smooth scroll would have begun
        assert person.bounding_box() == place


@pytest.mark.parametrize("is_cached", [True, False])
def test_the_sliders_agree_with_their_numbers_after_back(tab, is_cached):
    tab.goto("/notebooks/08_lesson.html")
    plans = {"2": tab.inner_text("#explorer .tree")}
    tab.get_by_label("tests", exact=True).press("ArrowRight")
    plans["3"] = tab.inner_text("#explorer .tree")
    if is_cached:
        tab.goto("/game.html?level=1")
        travel(tab, -1, "")
    else:
        for level in range(1, 8):  # more pages than the cache holds
            tab.goto(f"/game.html?level={level}")
        tab.evaluate("history.go(-7)")
        tab.wait_for_function("location.search === '' && window.wasCached === false")
    value = tab.get_by_label("tests", exact=True).input_value()
    assert value == "3"
    assert tab.inner_text("#explorer [aria-label=tests] + span") == value
    assert tab.inner_text("#explorer .tree") == plans[value]


IN_VIEW = """item => {
    const box = item.getBoundingClientRect();
    const at = y => document.elementFromPoint(box.left + box.width / 2, y);
    return [box.top + 3, box.bottom - 3].every(y => item.contains(at(y)));
}"""


@pytest.mark.parametrize("query", ["?level=3", "?seed=monday"])
def test_a_phone_keeps_a_complaint_the_people_and_the_focus_in_view(tab, query):
    tab.set_viewport_size({"width": 390, "height": 664})
    tab.goto(f"/game.html{query}")
    for person in tab.locator(".person").all():
        person.click()
    assert "full" in tab.inner_text(".problem")
    assert tab.eval_on_selector(".problem", IN_VIEW)
    tab.click(".bench button")
    assert tab.eval_on_selector(".person:focus", IN_VIEW)
    assert all(person.evaluate(IN_VIEW) for person in tab.locator(".person").all())
    assert tab.locator(".moves .beaker + div > p:first-child").last.evaluate(IN_VIEW)


@pytest.mark.parametrize("query", ["?level=1", "?level=4", "?seed=monday"])
def test_the_working_multiplies_out_or_says_that_it_is_rounded(tab, query):
    tab.goto(f"/game.html{query}")
    for person in tab.locator(".person").all()[:3]:
        person.click()
        working, worth = tab.inner_text(".working"), float(tab.inner_text(".bench .worth"))
        percent, utility = map(float, re.findall(r"[\d.]+", working))
        assert "rounded" in working or percent * utility / 100 == pytest.approx(worth)
