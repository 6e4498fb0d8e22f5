PYTHON ?= python3
BIN = .venv/bin

.PHONY: run test setup

run: setup
	$(BIN)/moodesign run runs/steam-generator.toml --out results/steam-generator --force

test: setup
	$(BIN)/python -m pytest -n 2 --dist loadgroup

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("moodesign needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[cluster,test]"
	$(BIN)/python -m compileall -q moodesign kernels problems
	touch $@
