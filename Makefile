PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test manual lint docs

demo: $(VENV)/.runtime
	mkdir -p demo
	$(BIN)/genval test randu --report demo/randu.html || [ $$? -eq 1 ]
	$(BIN)/genval compare randu mt19937 pcg64 --report demo/comparison.html
	$(BIN)/genval suite reports/engine/engine.toml --report demo/engine.html
	@echo "Open demo/randu.html, demo/comparison.html and demo/engine.html in a browser."

test: $(VENV)/.development
	$(BIN)/pytest -n auto --maxprocesses 4

manual: $(VENV)/.development
	GENVAL_SLOW_DOCS=1 $(BIN)/pytest tests/test_docs.py

docs: $(VENV)/.development
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open build/site/index.html, or search the site with $(BIN)/mkdocs serve."

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.development: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.runtime
