PYTHON ?= python3
BIN := .venv/bin
VENV := .venv/.installed

.PHONY: test test-install lint run docs bench lock

test: lint
	$(BIN)/pytest -q -n 2 --ignore tests/install

test-install: $(VENV)
	$(BIN)/pytest -q tests/install

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports

run: $(VENV)
	$(BIN)/gkp run examples/birds.gkp

docs: $(VENV)
	$(BIN)/python -m gkp_server.lints.reference docs/lints.md
	$(BIN)/python -m gkp_grammar.built_ins.reference docs/built-ins.md

# GK=path/to/gk adds GK as a peer, and NETWORKS="a.net b.bif" replaces the generated networks.
# WORK="certain grid:6" runs only those tables or workloads. A peer that cannot be installed is skipped.
# Our code is compiled first, as an installed package is.
bench: $(VENV)
	-xargs -n 1 $(BIN)/pip install --quiet < benchmarks/peers.txt
	$(BIN)/python -m compileall -q api grammar reasoner server
	$(BIN)/python -m benchmarks.batch $(WORK) $(if $(GK),--gk "$(GK)") $(if $(NETWORKS),--networks $(NETWORKS))
ifndef WORK
	$(BIN)/python -m benchmarks.tables
	$(BIN)/python -m benchmarks.editing
endif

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
