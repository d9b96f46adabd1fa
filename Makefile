PYTHON ?= python3
BIN := .venv/bin
COMPILE := $(BIN)/uv pip compile --quiet --no-config --no-header --universal --python-version 3.11 --generate-hashes

# Without stored bytecode, each process of a test run would compile the SDKs again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest lint lock

# Patterns alone with no key; the ensemble with ANTHROPIC_API_KEY, OPENAI_API_KEY or both.
demo: .venv/runtime.installed
	$(BIN)/quorum-review review --diff examples/change/refunds.diff $(ARGS)

test: .venv/test.installed
	@$(MAKE) --no-print-directory -j2 lint pytest

pytest: .venv/test.installed
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: .venv/test.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# Pins that still fit pyproject.toml are kept, unless ARGS=--upgrade.
lock: .venv/bootstrap.installed
	$(COMPILE) $(ARGS) requirements/bootstrap.in -o requirements/bootstrap.txt
	$(COMPILE) $(ARGS) pyproject.toml -o requirements/runtime.txt
	$(COMPILE) $(ARGS) pyproject.toml --extra clouds -c requirements/runtime.txt -o requirements/clouds.txt
	$(COMPILE) $(ARGS) pyproject.toml --extra clouds --extra test -c requirements/clouds.txt -o requirements/test.txt

.venv/%.installed: requirements/%.txt scripts/install.py
	$(PYTHON) -I scripts/install.py .venv $* > /dev/null
	@touch $@
