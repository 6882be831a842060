PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install
WINE_HOME ?= .wine
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal

.PHONY: demo test test-slow test-all test-windows test-data lint docs benchmark

demo: .venv/installed
	$(BIN)/deplen run configs/sample.toml

test: .venv/installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-test
	$(PYTEST) -m slow

test-all: .venv/installed-test
	$(PYTEST)

# One worker, since Wine's own server needs the other core.
test-windows:
	.ci/wine.sh $(WINE_HOME)
	PYTHONPATH='Z:$(CURDIR)/src' $(WINE_HOME)/python -m pytest -m "not slow"

test-data: .venv/installed-test
	$(BIN)/python tests/real_data.py $(if $(MIRROR),--mirror $(MIRROR))

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict

benchmark: .venv/installed-benchmark
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/questions.py
	$(BIN)/python benchmarks/models.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable ".[$*]"
	touch $@
