# Every target sets up .venv with what it needs. ARGS goes to the command that does the work.
PYTHON ?= python3
BIN := .venv/bin
CONSTRAINTS := constraints$(if $(findstring Darwin x86_64,$(shell uname -sm)),-intel-mac).txt
TESTED := 3.11 3.12 3.13 3.14
NEWEST := $(lastword $(TESTED))
REMEDY := pooltest is tested on Python $(firstword $(TESTED)) to $(NEWEST). Remove .venv, and run: make PYTHON=python3.13
# Wheels only: building NumPy or LLVM from source takes an hour, and then usually fails.
PIP := -m pip install --quiet --disable-pip-version-check --only-binary :all: -c $(CONSTRAINTS)
install = $(BIN)/python $(PIP) -e "$(1)" || { \
	echo "If pip found no matching distribution, the pinned packages have no wheels for $$($(BIN)/python -V) on this machine." >&2; \
	echo "$(REMEDY)" >&2; exit 1; }
PYTEST := $(BIN)/python -m pytest
PINS := pyproject.toml $(CONSTRAINTS)

.PHONY: paper all lab check test long lint lint-site lowest newest bench browser notebooks site

paper: .venv/base  # the paper's tables and figures: notebooks 01 to 06
	$(BIN)/pooltest reproduce paper $(ARGS)

all: .venv/base  # every notebook
	$(BIN)/pooltest reproduce $(ARGS)

lab: .venv/lab  # the notebooks, in JupyterLab, with the docs and any handouts in reach
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks $(ARGS)

check: lint  # the quick tests, for daily work
	$(PYTEST) -n 2 --dist worksteal -m "not slow and not browser" $(ARGS)

test: lint  # the library's tests, and every notebook at full scale
	$(PYTEST) -n 2 --dist worksteal -m "not long and not browser" $(ARGS)
	$(PYTEST) -n 2 --dist loadscope --nbval --nbval-current-env --nbval-cell-timeout 600 notebooks

long: .venv/test  # the things to try, the installs, and the manual's long commands
	$(PYTEST) -n 2 --dist worksteal -m long $(ARGS)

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

newest:  # the tests that need no torch, and a quick paper, on the newest Python that we name
	python=$$(tools/find_python $(NEWEST)) && "$$python" -m venv build/newest
	build/newest/bin/python $(PIP) -e ".[test-base]"
	build/newest/bin/pooltest reproduce --quick --out build/newest/quick
	build/newest/bin/python -m pytest -n 2 --dist worksteal $(ARGS)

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
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("$(REMEDY)")'
	$(PYTHON) -m venv .venv

website/node_modules: website/package-lock.json
	cd website && npm ci --no-audit --no-fund
	@touch $@

.venv/base: $(PINS) | $(BIN)/python
	@echo "Installing pooltest into .venv"
	@$(call install,.)
	@touch $@

.venv/test .venv/lab .venv/site .venv/browser: $(PINS) | $(BIN)/python
	@echo "Installing pooltest[$(@F)] into .venv"
	@$(call install,.[$(@F)])
	@touch $@ .venv/base
