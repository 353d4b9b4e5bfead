PYTHON ?= python3
BIN := .venv/bin
TESTS ?= -m "not slow and not install"

# The tests start many processes, and each would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install run test lint bench

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Narrower needs Python 3.11 or newer.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

run: install
	$(BIN)/narrower serve --demo $(if $(PORT),--port $(PORT))

test: install
	$(BIN)/pytest --numprocesses auto --dist loadfile $(TESTS)

bench: install
	$(BIN)/python -m benchmarks.scale $(if $(DATA),--data $(DATA)) $(BENCH)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
