# make run: a demonstration    make test: the tests    make lint: the checkers    make docs: the site
PYTHON ?= python3
CORES ?= all
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint envs/requirements.txt
# As pip does for a wheel: otherwise every job may compile the source anew.
COMPILE := $(BIN)/python -m compileall -q src
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

.PHONY: run test test-long lint docs setup

run: setup
	$(BIN)/shrinkcov run --progress --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/report.html in a browser."

test: $(VENV)/.dev
	$(PYTEST) -m 'not long'

test-long: $(VENV)/.dev
	$(PYTEST) -m long

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict --quiet

setup: $(VENV)/.run

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("shrinkcov needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 14) or print("Python 3.11 to 3.13 install from wheels. On this version Snakemake needs a C compiler. If that fails, delete $(VENV) and run: make run PYTHON=python3.13")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml envs/requirements.txt | $(BIN)/python
	@echo "Installing into $(VENV); this takes a minute or two."
	$(INSTALL) --editable .
	@$(COMPILE)
	@touch $@

$(VENV)/.dev: pyproject.toml envs/requirements.txt | $(BIN)/python
	@echo "Installing into $(VENV), with the test tools; this takes a minute or two."
	$(INSTALL) --editable '.[dev]'
	@$(COMPILE)
	@touch $@ $(VENV)/.run
