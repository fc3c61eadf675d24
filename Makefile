# Needs only Python 3.11+ and make. Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4

.PHONY: demo test test-slow test-all lint bench calibrate docs notebooks check-install check-lowest clean

demo: .venv/.base  ## Validate the paper's base case
	$(BIN)/delaytime validate paper:1 --seed 1

test: .venv/.dev  ## Run the quick tests
	$(PYTEST) -m "not slow"

test-slow: .venv/.dev  ## Run the rest: long statistical studies, notebooks and browser tests
	$(PYTEST) -m slow

test-all: test test-slow  ## Run every test

lint: .venv/.dev  ## Style, types and the import contracts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench  ## Speed and memory against the baselines; ONLY=word picks some
	$(BIN)/python -m benchmarks $(ONLY)

calibrate: .venv/.base  ## How often the simulation's intervals cover; ONLY=word picks some scenarios
	$(BIN)/python -m benchmarks.calibration $(ONLY)

docs: .venv/.docs  ## Build the manual as a site, in build/site; any warning is an error
	$(BIN)/python docs/site/build.py

notebooks: .venv/.notebooks  ## Open the course in JupyterLab
	$(BIN)/jupyter lab notebooks

check-install: .venv/.dev  ## Install from a wheel and from git, outside the checkout
	bash .ci/check-install $(abspath $(BIN))/python

check-lowest: .venv/.dev  ## Run the README's examples on the oldest dependencies that are allowed
	bash .ci/check-lowest $(abspath $(BIN))/python

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache .import_linter_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"delaytime needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
