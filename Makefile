PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint bench

demo: .venv/.base
	$(BIN)/gibbsmap diagram water-butanol -o demo.png

test: .venv/.test
	$(BIN)/python -m tests.warm
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench ONLY="diagram peers" runs some.
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

EXTRAS_test = [test,app,tdb,cluster]
EXTRAS_lint = [lint]
EXTRAS_bench = [bench]

.PRECIOUS: .venv/.%
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".$(EXTRAS_$*)"
	touch $@
