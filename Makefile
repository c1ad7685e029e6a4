PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA_DIR ?= replications/data
export OPENBLAS_NUM_THREADS = 1

.PHONY: install demo test lint replicate bench soak wheel-check docs

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/svcli demo build/demo --force
	@echo "Open build/demo/report.html."

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest -q -n 2

# ONLY=name picks studies or benchmarks, and ONLY=0..15 specs of the soak.
replicate: $(VENV)/.developing
	$(BIN)/python -m replications --data-dir "$(DATA_DIR)" $(ONLY)

bench: $(VENV)/.developing
	$(BIN)/python -m benchmarks --data-dir "$(DATA_DIR)" $(ONLY)

soak: $(VENV)/.developing
	$(BIN)/python -m soak $(ONLY)

wheel-check:
	tests/check_install.sh $(PYTHON)

docs: $(VENV)/.developing
	$(BIN)/python -m docs.reference
