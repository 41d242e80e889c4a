PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
BUILD := $(BIN)/jupyter-book build . --warningiserror --keep-going

.PHONY: book test test-site test-next lint lab pdf bench study clean

book: $(READY)
	$(BUILD) --quiet
	@echo "The site is at $(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/python -m pytest

# Needs Chromium or Chrome on the PATH, or its path in CHROMIUM.
test-site: book
	$(BIN)/python -m pytest -m site

# The Bayesian tests on PyMC 6 and ArviZ 1, which need Python 3.12 or later.
NEXT_PYTHON ?= python3.12
test-next:
	$(NEXT_PYTHON) -m venv .venv-next
	.venv-next/bin/python -m pip install --quiet --editable . "pymc>=6,<7" "arviz>=1,<2" pytest
	.venv-next/bin/python -m pytest tests/bayes

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python book/_ext/lint_chapters.py
	$(BIN)/mypy

# Copies are never overwritten, so your edits are safe. Delete one to get it afresh.
lab: book
	@mkdir -p notebooks
	@for file in _build/html/notebooks/*.ipynb; do \
	  test -e "notebooks/$$(basename $$file)" || cp "$$file" notebooks/; done
	$(BIN)/jupyter lab notebooks

pdf: $(READY)
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || \
	  { echo "make pdf needs xelatex and latexmk: see book/running.md"; exit 1; }
	LATEXMKOPTS="-quiet -halt-on-error" $(BUILD) --quiet --builder pdflatex
	@echo "The PDF is at $(CURDIR)/_build/latex/counting-fish.pdf"

bench: $(READY)
	$(BIN)/python tests/benchmarks.py

study: $(READY)
	$(BIN)/python -m anchovy.studies.intervals

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	@touch $@
