PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
BUILD := $(BIN)/jupyter-book build . --warningiserror --keep-going
PYTEST := -m pytest --numprocesses logical --maxprocesses 4

.PHONY: book test test-slow test-sampling test-site test-released test-next test-lowest lint lab \
  pdf slides bench quotes study planning posteriors posterior-study mackerel adults larvae \
  stored-pages staged-study clean

book: $(READY)
	$(BUILD) --quiet
	@echo "The site is at $(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/python $(PYTEST) --dist loadfile

test-slow: $(READY)
	$(BIN)/python $(PYTEST) --dist loadgroup -m "slow or sampling"

test-sampling: $(READY)
	$(BIN)/python $(PYTEST) --dist loadgroup -m sampling

# Needs Chromium or Chrome on the PATH, or its path in CHROMIUM. ONLY takes a pytest -k expression.
test-site: book
	$(BIN)/python $(PYTEST) --dist worksteal -m site -k "$(ONLY)"

# The chapters of each release, as a reader saved them. It takes ONLY too.
test-released: $(READY)
	$(BIN)/python $(PYTEST) --dist worksteal -m released -k "$(ONLY)"

test-lowest: $(READY)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --python .venv-lowest --resolution lowest-direct --editable . \
	  "pytest>=9" "pytest-xdist>=3.6" "statsmodels>=0.14.4" "hatchling>=1.27" "jupytext>=1.17" \
	  "beautifulsoup4>=4.12" "playwright>=1.50"
	.venv-lowest/bin/python $(PYTEST) --dist loadgroup -m "not released" --ignore tests/book

# The Bayesian tests on PyMC 6 and ArviZ 1, which need Python 3.12 or later. It takes ONLY too.
NEXT_PYTHON ?= python3.12
test-next: $(READY)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(NEXT_PYTHON) .venv-next
	$(BIN)/uv pip install --quiet --python .venv-next --editable . "pymc>=6,<7" "arviz>=1,<2" \
	  pytest pytest-xdist
	.venv-next/bin/python $(PYTEST) --dist loadgroup -m "" -k "$(ONLY)" tests/bayes

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python book/_ext/lint_chapters.py
	$(BIN)/mypy
	$(BIN)/lint-imports

# A copy that you have edited is never overwritten. Delete one to get it afresh.
lab: $(READY)
	$(BIN)/python book/_ext/lab.py

# The numbers in the sentences of those notebooks.
quotes: book
	rm -rf book/_quotes
	cp -r _build/quotes book/_quotes

pdf: $(READY)
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || \
	  { echo "make pdf needs xelatex and latexmk: see book/running.md"; exit 1; }
	LATEXMKOPTS="-quiet -halt-on-error" $(BUILD) --quiet --builder pdflatex
	@echo "The PDF is at $(CURDIR)/_build/latex/counting-fish.pdf"

slides: book
	@echo "The slides are at $(CURDIR)/_build/html/slides/index.html"

bench: $(READY)
	$(BIN)/python tests/benchmarks.py

# METHOD and SEA each choose a part, as in `make study METHOD="density, jackknife"`.
study: $(READY)
	$(BIN)/python -m anchovy.studies.intervals $(if $(METHOD),--method "$(METHOD)") \
	  $(if $(SEA),--sea "$(SEA)")

# With ICES, the path of that survey's eggs, it remakes the real surveys and not the simulated ones.
planning: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python book/_ext/planning_study.py $(if $(ICES),--ices "$(ICES)") \
	  $(if $(FROM),--canada "$(FROM)")

posteriors: $(READY)
	$(BIN)/python book/_ext/stored_posteriors.py
	$(BIN)/python book/_ext/stored_precision.py

# The results that the chapter on a real survey shows. It needs ANCHOVY_RECORDS, or a network.
stored-pages: $(READY)
	$(BIN)/python book/_ext/stored_pages.py

# That chapter's models on many surveys. ICES and FROM are as for `make planning`.
staged-study: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python book/_ext/staged_study.py $(if $(ICES),--ices "$(ICES)") \
	  $(if $(FROM),--canada "$(FROM)")

# METHOD and SEA each choose a part, as for `make study`.
posterior-study: $(READY)
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=book/_ext $(BIN)/python -m posterior_study \
	  $(if $(METHOD),--method "$(METHOD)") $(if $(SEA),--sea "$(SEA)")

# Downloads the agency's files, unless FROM names a folder that has them.
mackerel: $(READY)
	$(BIN)/python -m anchovy.studies.mackerel $(FROM)
	$(BIN)/python book/_ext/mackerel_refits.py $(FROM)

# FROM names your copy of the working group's file of fish.
adults: $(READY)
	$(BIN)/python -m anchovy.studies.mackerel.adults "$(FROM)"

# As for the mackerel's eggs, with the estuary's anchovy. It then reruns the simulated surveys.
larvae: $(READY)
	$(BIN)/python -m anchovy.studies.larvae $(FROM)

# The README's pictures.
book/_static/posterior.png: book
	cp _build/html/$$(grep -A1 'id="index-posterior"' _build/html/book/index.html | grep -o '_images/[^"]*' | head -1) $@

book/_static/survey.png: $(READY) $(wildcard anchovy/plotting/schematics/*.py)
	$(BIN)/python -m anchovy.plotting.schematics $@

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; v = sys.version_info[:2]; sys.exit(not (3, 11) <= v <= (3, 14) and "The book needs Python 3.11 to 3.14, and this is %d.%d. Try: make $(MAKECMDGOALS) PYTHON=python3.13" % v)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	@touch $@
