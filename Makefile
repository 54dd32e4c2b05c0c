# Each target sets up what it needs in .venv, at the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable
# pip would do this on one core, and not for the editable source. A library's stray template may fail, harmlessly.
BYTECODE := $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib core plugins || true

.PHONY: run test lint

run: .venv/.run
	$(BIN)/pipebench run --algo ag-transf1 --algo nsga2

test: .venv/.test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/pyvenv.cfg:
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "pipebench needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	$(BYTECODE)
	touch $@

.venv/.test: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) '.[test,lint]'
	$(BYTECODE)
	touch $@ .venv/.run
