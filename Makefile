PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test lint record clean

book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: lint
	$(BIN)/pytest -q

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs the paper data. `make record CHAPTERS=evt_copula_kes` records one chapter.
record: $(READY)
	$(BIN)/python book/_ext/record.py $(CHAPTERS)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("tailcast needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
