PYTHON ?= python3
BIN = .venv/bin
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

.PHONY: run test test-all lint bench

run: .venv/.installed
	$(BIN)/fave dashboard $(ARGS)

test: .venv/.installed-dev
	$(PYTEST) -m "not slow" --ignore tests/browser

# Adds the slow tests, and those that need Chromium.
test-all: test
	$(PYTEST) -m slow --ignore tests/browser
	$(PYTEST) tests/browser

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'FAVE needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@ .venv/.installed
