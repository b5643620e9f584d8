PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard solver/shelflist/solver/kernels/*.py solver/shelflist/solver/kernels/*.pxd)
# Many tests wait for a server or a browser, so three at a time keep two cores busy.
IN_PARALLEL := --numprocesses 3 --dist loadfile

.PHONY: install demo ui test lint stubs bench mutants check-deploy check-image test-lowest

install: .venv/installed

.venv/installed: pyproject.toml hatch_build.py $(KERNELS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-ui: pyproject.toml hatch_build.py $(KERNELS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[ui]'
	touch .venv/installed $@

.venv/installed-dev: pyproject.toml hatch_build.py $(KERNELS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch .venv/installed .venv/installed-ui $@

web/node_modules/installed: web/package.json
	npm --prefix web install --no-package-lock --no-audit --no-fund
	touch $@

.venv/installed-mutants: tests/mutation/requirements.txt | .venv/installed-dev
	$(BIN)/python -m pip install --quiet --requirement $<
	touch $@

# Each of these has dependencies that clash with Shelflist's, or that Shelflist should not have.
.venv-peers/installed: benchmarks/peers-requirements.txt
.venv-deploy/installed: deploy/validators-requirements.txt
.venv-peers/installed .venv-deploy/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --requirement $<
	touch $@

demo: .venv/installed
	$(BIN)/python examples/demo.py

ui: .venv/installed-ui
	$(BIN)/shelflist ui

test: .venv/installed-dev
	$(BIN)/python -m pytest $(IN_PARALLEL)

lint: .venv/installed-dev web/node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm --prefix web run check
	$(BIN)/buf lint proto
	$(BIN)/buf breaking proto --against tests/released
	$(BIN)/python proto/generate.py --check

stubs: .venv/installed-dev
	$(BIN)/python proto/generate.py

bench: .venv/installed .venv-peers/installed
	$(BIN)/python benchmarks/compare.py --peers .venv-peers/bin/python $(if $(FOLDER),--folder '$(FOLDER)') \
		$(if $(ONLY),--only '$(ONLY)') $(if $(KEEP),--keep $(KEEP)) $(if $(LIMIT),--time-limit $(LIMIT))

mutants: .venv/installed-mutants
	$(BIN)/python -m pytest tests/solver tests/checker -p mutation.plugin --tb=no --capture=no \
		$(if $(ONLY),--modules '$(ONLY)') $(if $(LIMIT),--seconds $(LIMIT))

check-deploy: .venv-deploy/installed
	PATH="$(CURDIR)/.venv-deploy/bin:$$PATH" deploy/validate

check-image: .venv/installed
	deploy/check-image

# It installs from a copy of the sources, so that the kernels are compiled anew by the oldest tools too.
test-lowest:
	rm -rf build/lowest && mkdir -p build/lowest
	git ls-files -z --cached --others --exclude-standard | tar --null --files-from=- --create | tar -x -C build/lowest
	$(PYTHON) tests/lowest_versions.py > build/lowest/versions.txt
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet --requirement build/lowest/versions.txt
	.venv-lowest/bin/python -m pip install --quiet --no-build-isolation --requirement build/lowest/versions.txt \
		'./build/lowest[test]'
	cd build/lowest && "$(CURDIR)/.venv-lowest/bin/python" -m pytest $(IN_PARALLEL) $(ONLY)
