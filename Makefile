PYTHON ?= python3
VENV := .venv
# The tests start hundreds of bridges, and each would otherwise compile every module again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(VENV)/bin/pytest --durations 10
PIP := CHIPLIGHT_INTERPRETED=1 $(VENV)/bin/pip install --quiet --disable-pip-version-check
TYPES := $(shell find bridge drivers hotpath universes -name '*.pxd')
COMPILED := $(TYPES) $(wildcard $(TYPES:.pxd=.py) $(TYPES:.pxd=.pyx))

.PHONY: compiled demo test test-interpreted test-pi deb lock peers figures lint clean

compiled: $(VENV)/.compiled

demo: compiled
	$(VENV)/bin/chiplight demo $(ARGS)

test: compiled $(VENV)/.test
	$(PYTEST) --numprocesses 4 --dist loadscope $(ARGS)

test-interpreted: $(VENV)/.test
	CHIPLIGHT_INTERPRETED=1 $(PYTEST) --numprocesses 2 --dist loadscope --ignore tests/system $(ARGS)

test-pi: compiled $(VENV)/.test
	$(VENV)/bin/python -m deb --suite bookworm --architecture arm64
	$(PYTEST) --numprocesses 2 --dist loadgroup tests/pi $(ARGS)

# The check comes first, because on a 32-bit system even the venv may fail to build.
deb:
	$(PYTHON) -m deb --check $(ARGS)
	$(MAKE) --no-print-directory $(VENV)/.run
	$(VENV)/bin/python -m deb $(if $(SUITE),--suite $(SUITE)) $(ARGS)

lock: $(VENV)/.lock
	$(VENV)/bin/python -m deb.lock

peers: $(VENV)/.peers

figures: compiled $(VENV)/.test $(VENV)/.figures
	$(VENV)/bin/python -m figures.wiring
	$(VENV)/bin/python -m figures.dimming
	$(VENV)/bin/python -m figures.loss
	$(VENV)/bin/python -m figures.screens
	$(VENV)/bin/python -m figures.ola

lint: $(VENV)/.lint node_modules/.package-lock.json
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	node_modules/.bin/biome lint --error-on-warnings
	mkdir -p build/page && $(VENV)/bin/python .ci/page-types.py >build/page/types.d.ts
	node_modules/.bin/tsc --checkJs

clean:
	rm -rf $(VENV) node_modules build dist *.egg-info
	find bridge drivers hotpath universes -name '*.so' -delete

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

$(VENV)/.run: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable '.[compile]'
	touch $@

$(VENV)/.compiled: $(VENV)/.run setup.py $(COMPILED)
	@echo "Compiling the frame path. The first time takes a minute or more."
	CHIPLIGHT_INTERPRETED= $(VENV)/bin/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/.test $(VENV)/.peers $(VENV)/.lint $(VENV)/.figures $(VENV)/.lock: $(VENV)/.%: $(VENV)/.run
	$(PIP) --editable '.[$*]'
	touch $@
