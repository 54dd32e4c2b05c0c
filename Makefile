# Each target sets up what it needs in .venv, at the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable
# pip would do this on one core, and not for the editable source. A library's stray template may fail, harmlessly.
BYTECODE := $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib core plugins || true
# What most depends on Python's version: bytecode, pickles, annotations, imports and numba.
NEWEST ?= python3.14
NEWEST_TESTS := tests/simulation/test_internals.py tests/simulation/test_compiler.py tests/experiment/code \
	tests/experiment/storing/test_store.py tests/plugin_system/test_parameters.py

.PHONY: run test test-newest lint docs

run: .venv/.run
	$(BIN)/pipebench run --algo ag-transf1 --algo nsga2

test: .venv/.test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci
	npx --yes --package typescript@7.1.2 tsc

# Any warning fails it, such as a broken link or anchor.
docs: .venv/.test
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site

# On the newest Python that the dependencies allow. Its many processes need to share their bytecode.
test-newest: export PYTHONDONTWRITEBYTECODE :=
test-newest:
	$(NEWEST) -m venv --clear .venv/newest
	.venv/newest/$(INSTALL:.venv/%=%) . hypothesis ipykernel nbclient psutil pytest
	.venv/newest/bin/pytest -p no:cacheprovider $(NEWEST_TESTS)
	.venv/newest/bin/pipebench solve --instance P07-2 --seconds 1 >/dev/null

.venv/pyvenv.cfg:
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "pipebench needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	$(BYTECODE)
	touch $@

.venv/.test: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) '.[test,lint,docs]'
	$(BYTECODE)
	touch $@ .venv/.run
