# make run: a demonstration    make test: the tests    make lint: the checkers    make docs: the site
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint envs/requirements.txt
# As pip does for a wheel: otherwise every job may compile the source anew.
COMPILE := $(BIN)/python -m compileall -q src

.PHONY: run test lint docs setup

run: setup
	$(BIN)/shrinkcov run --progress --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/report.html in a browser."

test: .venv/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: .venv/.dev
	$(BIN)/mkdocs build --strict --quiet

setup: .venv/.run

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("shrinkcov needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 14) or print("Python 3.11 to 3.13 install from wheels. On this version Snakemake needs a C compiler. If that fails, delete .venv and run: make run PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml envs/requirements.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a minute or two."
	$(INSTALL) --editable .
	@$(COMPILE)
	@touch $@

.venv/.dev: pyproject.toml envs/requirements.txt | $(BIN)/python
	@echo "Installing into .venv, with the test tools; this takes a minute or two."
	$(INSTALL) --editable '.[dev]'
	@$(COMPILE)
	@touch $@ .venv/.run
