"""The lesson under `make lab`, in headless Chromium. Run it with `make browser`."""

import os
import secrets
import shlex
import shutil
import socket
import subprocess
import sys

import pytest
from processes import chromium, run, wait_for

from pooltest import lesson

pytestmark = pytest.mark.browser


@pytest.fixture
def lab_url(root, tmp_path):
    """JupyterLab, as `make lab` starts it, in a copy of the notebooks and docs."""
    for folder in "notebooks", "docs":
        shutil.copytree(root / folder, tmp_path / folder)
    recipe = run(
        "make", "--silent", "--dry-run", "--old-file=.venv/lab", "lab", "ARGS=", cwd=root
    ).stdout
    _jupyter, _lab, *as_make_does = shlex.split(recipe)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token = secrets.token_hex()
    options = [
        *as_make_does,
        *(
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            f"--port={port}",
            "--expose-app-in-browser",
        ),
        f"--IdentityProvider.token={token}",
        f"--LabApp.user_settings_dir={tmp_path / 'settings'}",
        f"--LabApp.workspaces_dir={tmp_path / 'workspaces'}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    runtime = tmp_path / "runtime"
    env = os.environ | {"JUPYTER_RUNTIME_DIR": str(runtime)}
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env)
    try:
        wait_for(lambda: list(runtime.glob("jpserver-*.json")))
        yield f"http://127.0.0.1:{port}/?token={token}"
    finally:
        server.terminate()
        server.wait()


def open_file(page, name):
    page.locator(".jp-DirListing-item", has_text=name).dblclick()


def open_lesson(browser, lab_url):
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(120_000)
    page.goto(lab_url)
    open_file(page, "08_lesson")
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    return page


def test_an_instructor_opens_the_guide_and_a_handout(lab_url, tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=120_000)
    lesson.write_handouts(17, tmp_path / "class")
    with chromium() as browser:
        page = open_lesson(browser, lab_url)
        page.get_by_role("link", name="guide", exact=True).click()
        expect(page.get_by_role("heading", name="Ten minutes")).to_be_visible()
        page.click(".jp-BreadCrumbs-home")
        open_file(page, "class")
        open_file(page, "handout_17")
        expect(page.get_by_text("seed = 17 ").last).to_be_visible()


def test_a_student_drags_a_slider_and_plays_a_round(lab_url, tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=120_000)
    with chromium() as browser:
        page = open_lesson(browser, lab_url)
        expect(page.locator(".jp-InputPlaceholder")).to_have_count(7)  # the folded solutions
        page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
        test = page.get_by_role("button", name="Test this pool")
        expect(test).to_be_attached()
        expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()

        caption = page.locator(".widget-html-content", has_text="Expected welfare")
        tree = page.locator("img.widget-image").first
        words, picture = caption.inner_text(), tree.get_attribute("src")
        page.locator(".widget-slider", has_text="tests").locator(".noUi-handle").press("ArrowLeft")
        expect(caption).not_to_have_text(words)
        expect(tree).not_to_have_attribute("src", picture)
        assert tree.evaluate("image => image.decode().then(() => image.naturalWidth)") > 100
        page.screenshot(path=tmp_path / "explorer.png")

        status = page.locator(".widget-html-content", has_text="Tests left")
        for left, names in (2, "AB"), (1, "CD"), (0, "E"):
            for name in names:
                page.get_by_role("button", name=name, exact=True).click()
            test.click()
            expect(status).to_contain_text(f"Tests left: {left}")
            expect(status).to_contain_text(" + ".join(names) + ":")
        expect(status).to_contain_text("optimal")
        expect(test).to_be_disabled()
        page.screenshot(path=tmp_path / "game.png")
        page.get_by_role("button", name="New round").click()
        expect(status).to_contain_text("Tests left: 3")
        warnings = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        expect(warnings.filter(has_not_text="pooltest: compiling")).to_have_count(0)
