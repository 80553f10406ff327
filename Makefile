PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
FLOORS ?= _build/floors
# One worker for each core; `make test WORKERS=0` starts none.
WORKERS ?= logical
# A worker takes a whole file at a time, since a chapter's cells share a kernel, in the order of tests/conftest.py.
PYTEST = -m pytest -q --numprocesses $(WORKERS) --maxprocesses 8 --dist loadfile --no-loadscope-reorder

.PHONY: book course site test unit chapters floors lint browse record study bench clean

book: $(INSTALLED)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

course: book
	$(BIN)/python book/_ext/course

site: course
	rm -rf _build/site
	cp -R _build/html _build/site
	cp -R _build/course _build/site/course

# The workers fill the cores, so more threads would only wait on each other.
test unit chapters floors: export OMP_NUM_THREADS = 1

test: lint
	$(BIN)/python $(PYTEST)

unit: $(INSTALLED)
	$(BIN)/python $(PYTEST) tests

chapters: $(INSTALLED)
	$(BIN)/python $(PYTEST) book

# Kernels are kept apart, or these and the pinned versions would each replace the other's.
floors: $(FLOORS)/.installed
	NUMBA_CACHE_DIR=$(abspath $(FLOORS))/kernels $(FLOORS)/bin/python $(PYTEST) tests

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/actionlint .github/workflows/*.yml
	$(BIN)/mypy

# Needs the paper data. `make record CHAPTERS=evt_copula_kes` records one chapter.
record: $(INSTALLED)
	$(BIN)/python book/_ext/record.py $(CHAPTERS)

study: $(INSTALLED)
	$(BIN)/python -m tailcast.study $(PARTS) --out data/study
	$(BIN)/python -m tailcast.study.cover book/_static/head_to_head.png

# `make bench NAMES=garch` runs one benchmark.
bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet -r tests/benchmarks/requirements.txt
	$(BIN)/python tests/benchmarks/run.py $(NAMES)

# Run it after `make course`.
browse: $(INSTALLED)
	$(BIN)/python $(PYTEST) tests/built_*.py

clean:
	rm -rf _build
	find src -name '*.nb[ic]' -delete

$(INSTALLED): requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("tailcast needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

$(FLOORS)/.installed: pyproject.toml tests/floors.py
	$(PYTHON) -c 'import sys; sys.exit("the floors need Python 3.11 or 3.12; set PYTHON" if sys.version_info[:2] not in [(3, 11), (3, 12)] else 0)'
	$(PYTHON) -m venv $(FLOORS)
	$(PYTHON) tests/floors.py > $(FLOORS)/constraints.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/constraints.txt --editable '.[book,test]'
	touch $@
