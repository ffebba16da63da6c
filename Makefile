# Every target sets up .venv with what it needs. ARGS goes to the command that does the work.
PYTHON ?= python3
BIN := .venv/bin
CONSTRAINTS := constraints$(if $(findstring Darwin x86_64,$(shell uname -sm)),-intel-mac).txt
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary -c $(CONSTRAINTS)
PYTEST := $(BIN)/python -m pytest
PINS := pyproject.toml $(CONSTRAINTS)

.PHONY: paper lab check test lint lint-site lowest bench browser notebooks site

paper: .venv/base  # every table and figure
	$(BIN)/pooltest reproduce $(ARGS)

lab: .venv/lab  # the notebooks, in JupyterLab, with the docs and any handouts in reach
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks $(ARGS)

check: lint  # the quick tests, for daily work
	$(PYTEST) -n 2 -m "not slow and not browser" $(ARGS)

test: lint  # everything but the browser
	$(PYTEST) -n 2 --dist worksteal $(ARGS)
	$(PYTEST) --nbval --nbval-current-env --nbval-cell-timeout 600 notebooks

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lowest: | $(BIN)/python  # the quick tests and the lesson, on the oldest versions that we allow
	$(PYTHON) -m venv build/lowest
	$(BIN)/python tools/lowest.py > build/lowest/floors.txt
	build/lowest/bin/pip install --quiet -c build/lowest/floors.txt -e ".[test]"
	build/lowest/bin/pooltest reproduce 08 --quick --out build/lowest
	build/lowest/bin/python -m pytest -m "not slow and not browser" $(ARGS)

bench: .venv/test  # speed and memory, as ratios
	$(BIN)/python tests/benchmark.py $(ARGS)

site: .venv/site  # build/site/index.html, from the committed notebooks and docs
	$(BIN)/python website/build.py

browser: .venv/browser lint-site  # the site and JupyterLab, in Chromium
	$(PYTEST) -n 2 --dist worksteal -m browser $(ARGS)

lint-site: website/node_modules  # the site's JavaScript and CSS
	cd website && npx --no-install biome check --error-on-warnings

notebooks: .venv/test  # figures/ and the notebooks' committed outputs, after a change
	$(BIN)/pooltest reproduce $(ARGS)
	$(BIN)/python tools/refresh_notebooks.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pooltest needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

website/node_modules: website/package-lock.json
	cd website && npm ci --no-audit --no-fund
	@touch $@

.venv/base: $(PINS) | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/test .venv/lab .venv/site .venv/browser: $(PINS) | $(BIN)/python
	$(INSTALL) -e ".[$(@F)]"
	@touch $@ .venv/base
