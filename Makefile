PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The tests start processes, each of which would otherwise compile its imports again.
export PYTHONDONTWRITEBYTECODE =
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal
PATTERN := $(BIN)/certkit compile --input quantum --layout fixed

.PHONY: demo test sweeps test-lowest lint check-proofs check-theorems proofs encodings docs

demo: $(VENV)/.installed
	$(BIN)/certkit prove nogo --cells 2 -o build/demo/nogo-ccz-2.cert.json
	$(BIN)/certkit prove nogo --cells 2 --family all -o build/demo/nogo-ccz-2-all.cert.json
	$(BIN)/certkit check build/demo/nogo-ccz-2.cert.json build/demo/nogo-ccz-2-all.cert.json

test: $(VENV)/.installed-dev
	$(PYTEST) -m "not sweep"

sweeps: $(VENV)/.installed-dev
	$(PYTEST) -m sweep

test-lowest: build/lowest/.installed
	PYTHONPATH=$(CURDIR) NUMBA_CACHE_DIR=$(CURDIR)/build/lowest/numba build/lowest/bin/python -m pytest \
	  -q -p no:cacheprovider tests/test_docs.py tests/cli/test_help.py -k "README or test_help"

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-proofs: $(VENV)/.installed
	$(BIN)/certkit check proofs --require @proofs/claims.txt
	rm -rf build/encodings
	$(BIN)/certkit export proofs --format encodings -o build/encodings
	diff -rq -x README.md build/encodings encodings || { echo "stale: run make encodings"; exit 1; }

# The tests of the theorems reuse the library that is compiled here.
check-theorems: $(VENV)/.installed
	rm -rf build/coq
	$(BIN)/certkit export proofs --format coq -o build/coq
	sh build/coq/check.sh --keep build/coq/compiled

proofs: $(VENV)/.installed
	$(BIN)/certkit prove all -o proofs --encodings build/encodings
	for name in bell grover2 ccz toffoli0 toffoli1 toffoli2; do \
	  $(PATTERN) examples/$$name.qasm --optimal -o proofs/patterns/$$name.cert.json || exit 1; done
	for name in ccz toffoli1; do \
	  $(PATTERN) examples/$$name.qasm --optimal --start 5 -o proofs/patterns/$$name-start5.cert.json || exit 1; done
	$(PATTERN) examples/toffoli1.qasm --start 5 --pad 25 -o proofs/patterns/toffoli1-three-cells.cert.json
	$(PATTERN) examples/grover3.qasm --optimal --budget 1 -o proofs/patterns/grover3.cert.json; test $$? = 3
	$(BIN)/certkit check proofs --claims > proofs/claims.txt
	$(MAKE) encodings

encodings: $(VENV)/.installed
	rm -f encodings/*.cnf encodings/*.smt2
	$(BIN)/certkit export proofs --format encodings -o encodings

docs: $(VENV)/.installed
	$(BIN)/python docs/cli_reference.py > docs/cli.md
	$(BIN)/python docs/annotated.py > docs/brickwork.svg
	$(BIN)/python docs/api_reference.py docs/api.md
	$(BIN)/python docs/glossary.py docs/concepts.md

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e '.[dev]'
	touch $@ $(VENV)/.installed

build/lowest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) scripts/lowest_versions.py > build/lowest/versions.txt
	build/lowest/bin/python -m pip install -q --no-compile pytest -r build/lowest/versions.txt
	touch $@
