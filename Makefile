PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard solver/shelflist/solver/kernels/*.py solver/shelflist/solver/kernels/*.pxd)

.PHONY: install demo test lint stubs bench

install: .venv/installed

.venv/installed: pyproject.toml hatch_build.py $(KERNELS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: .venv/installed
	$(BIN)/python examples/demo.py

test: .venv/installed-dev
	$(BIN)/python -m pytest
