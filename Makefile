PYTHON ?= python3
BIN = .venv/bin

.PHONY: run test lint bench

run: .venv/.installed
	$(BIN)/fave dashboard $(ARGS)

# The browser tests run alone, and get a second try: a gesture can fall between two redraws on a busy machine.
test: .venv/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --ignore tests/browser
	$(BIN)/python -m pytest --reruns 1 tests/browser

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
