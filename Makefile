PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: book test lint pins axe benchmarks

# For example: make book ARGS="predation -p deposition=0.4"
book: .venv/book.stamp
	$(BIN)/salmonbook build $(ARGS)

test: .venv/dev.stamp
	$(BIN)/pytest --numprocesses auto --dist loadfile $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pins: .venv/dev.stamp
	PATH="$(CURDIR)/$(BIN):$$PATH" .ci/pins

# The tests of the site's accessibility skip without it.
axe: .venv/dev.stamp
	npm install --silent --no-save --no-audit --no-fund --ignore-scripts --prefix .venv axe-core@4.14.1

benchmarks: .venv/dev.stamp
	@for script in $(filter-out %/timing.py,$(wildcard benchmarks/*.py)); do \
		echo "$$script"; $(BIN)/python $$script || exit; \
	done

.venv/book.stamp: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) --requirement requirements.txt --editable .
	$(BIN)/python -m compileall -q lib
	@touch $@

.venv/dev.stamp: requirements-dev.txt .venv/book.stamp
	$(PIP) --requirement requirements-dev.txt
	@touch $@
