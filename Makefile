PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
CATALOGUES := scoring/locale/zh_Hans/LC_MESSAGES

.PHONY: install demo run test lint bench check-install

install: .venv/installed $(CATALOGUES)/django.mo

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "CreditWeb needs Python 3.11 or newer: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[fonts]'
	@touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[fonts,$*]'
	@touch $@

$(CATALOGUES)/django.mo: $(wildcard $(CATALOGUES)/*.po) | .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt hatchling polib
	$(BIN)/python hatch_build.py

# The demo has its own data folder, so that made-up rows never mix with real ones.
demo: install
	@CREDITWEB_DATA_DIR="$${CREDITWEB_DATA_DIR:-data/demo}" exec $(BIN)/python manage.py serve --demo --port $(PORT)

run: install
	@exec $(BIN)/python manage.py serve --port $(PORT)

test: install .venv/installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(TESTS)

lint: install .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports

# Needs the package index: it installs the wheel, and the last commit, into clean environments.
check-install: install .venv/installed-dev
	$(BIN)/python -m pytest -n 2 tests/deployment/check_install.py

bench: install .venv/installed-dev .venv/installed-bench
	$(BIN)/python -m tests.benchmarks $(BENCH)
