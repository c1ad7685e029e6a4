PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA_DIR ?= replications/data
OTHER_PLATFORM ?= ../shared/tools/other-platform
export OPENBLAS_NUM_THREADS = 1
# Only what is imported is compiled to bytecode, and that once.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test lint replicate bench soak wheel-check versions-check portability docs

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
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

versions-check:
	tests/platforms/check_versions.sh $(PYTHON)

# ONLY=tests/cli picks the tests for Windows.
portability:
ifeq ($(wildcard $(OTHER_PLATFORM)),)
	@echo "Skipped: this needs $(OTHER_PLATFORM), which runs Windows and ARM Python."
else
	OTHER_PLATFORM_EXTRA=dev $(OTHER_PLATFORM) windows -m pytest -q -rs -p no:cacheprovider \
	  $(or $(ONLY),tests/runs tests/cli tests/data tests/output/test_files.py tests/numerics/test_cache.py)
	$(OTHER_PLATFORM) arm -m tests.platforms.quick_fit oi-var-sv
endif

docs: $(VENV)/.developing
	$(BIN)/python -m docs.reference
