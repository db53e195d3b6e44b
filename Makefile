PYTHON ?= python3
BIN := .venv/bin
VENV := .venv/.installed

.PHONY: test lint run lock

test: lint
	$(BIN)/pytest -q -n 2

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

run: $(VENV)
	$(BIN)/gkp run examples/birds.gkp

# Needs uv. The locks hold for every platform and for Python 3.11 and later.
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock:
	$(LOCK) --extra dev -o requirements/dev.txt
	$(LOCK) -c requirements/dev.txt -o requirements/run.txt

$(VENV): pyproject.toml requirements/dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements/dev.txt
	$(BIN)/pip install --quiet --no-deps -e .
	touch $@

include editors/editors.mk
