PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest

.PHONY: run test lowest lint docs bench wheel installs

run: $(VENV)/.run
	$(BIN)/hydrosim run norway --out out/norway --overwrite
	$(BIN)/hydrosim run scheme-comparison --out out/scheme-comparison --runs 32 --overwrite
	$(BIN)/hydrosim report out/norway
	$(BIN)/hydrosim report out/scheme-comparison

# The workers fill the cores, and OpenBLAS's idle threads would spin on them. Some thirty processes
# import the package, so it is compiled first, even where Python is told to keep no bytecode.
test: export OPENBLAS_NUM_THREADS = 1
test: $(VENV)/.test
	$(BIN)/python -m compileall -q -j 0 hydrosim
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# The tests with each package at its lower bound. Then the newest DuckDB exports for the oldest.
lowest: export OLDEST_DUCKDB = $(abspath $(LOWEST))/client
lowest: export NUMBA_CACHE_DIR = $(abspath $(LOWEST))/kernels
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[A-Za-z][][A-Za-z0-9-]*>=[0-9.]+' pyproject.toml \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/bounds.txt --editable '.[test]'
	$(LOWEST)/bin/python -m pip install --quiet --no-deps --target $(OLDEST_DUCKDB) duckdb==1.0.0
	$(LOWEST)/bin/python -m pytest -q -n auto --maxprocesses 4
	$(LOWEST)/bin/python -m pip install --quiet --upgrade duckdb
	$(LOWEST)/bin/python -m pytest -q tests/results/test_exporting.py

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.lint
	$(BIN)/mkdocs build --quiet --site-dir out/site

bench: $(VENV)/.test
	for benchmark in benchmarks/[a-z]*.py; do $(BIN)/python $$benchmark || exit 1; done

# The wheel is built from the sdist.
wheel: $(VENV)/.lint
	rm -rf dist && $(BIN)/python -m build --outdir dist . >/dev/null
	$(PYTHON) scripts/check_install.py dist/*.whl

installs: wheel
	$(PYTHON) scripts/check_install.py dist/*.tar.gz "git+file://$(CURDIR)"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hydrosim needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ $(VENV)/.run
