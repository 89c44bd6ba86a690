PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench bench-app screenshots check-install

run: .venv/run.done
	$(BIN)/crd $(ARGS)

test: .venv/test.done
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/bench.done
	$(BIN)/python -m benchmarks.speed

bench-app: .venv/bench.done
	$(BIN)/python -m benchmarks.app_speed

screenshots: .venv/test.done
	$(BIN)/python -m docs.screenshots

check-install: .venv/test.done
	$(BIN)/python -m tests.installed

.venv/run.done: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "crd needs Python 3.11 or later. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

.venv/test.done: .venv/run.done
	$(BIN)/python -m pip install --quiet -r requirements.txt -e '.[test]'
	touch $@

.venv/bench.done: .venv/test.done
	$(BIN)/python -m pip install --quiet -r requirements.txt -e '.[bench]'
	touch $@
