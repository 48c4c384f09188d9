# Each target sets up what it needs on Debian or Ubuntu, as root or through sudo.

# PyQGIS belongs to the system's Python, which need not be the first on the path.
SYSTEM_PYTHON ?= /usr/bin/python3
VENV := .venv
PYTHON := $(VENV)/bin/python
APT_INSTALL := bash scripts/apt_install.sh
FILL_NUMBAS_CACHE := from csc_plugin import Monitor; from csc_plugin.core.portfolio import warmup; warmup.prepare_all(Monitor())
# A file stays in one process, since its tests share dear fixtures. The files keep their order, so QGIS starts last.
IN_TWO_PROCESSES := --numprocesses 2 --dist loadfile --no-loadscope-reorder

.PHONY: help demo setup kernels test test-pairs lint reference bench clean

help:
	@echo "make demo             a plan and a report from the sample data, in demo/ (needs no QGIS)"
	@echo "make test             every test, in real QGIS and Chromium; ARGS=tests/files picks some"
	@echo "make lint             the linter, the formatter's check, the type checker and the plugin repository's scans"
	@echo "make test-pairs       thousands of small problems with options in pairs, against a brute force"
	@echo "make test-stacks      a cross-section of the tests, on the packages of QGIS for Windows"
	@echo "make test-windows     the command and the library on Windows Python, under Wine"
	@echo "make test-oldest      the same on the oldest Python and packages that we allow"
	@echo "make reference        the tables of docs/reference.md, from the code"
	@echo "make bench DATA=dir   this solver beside its peers"
	@echo "make zip              the QGIS plugin, in dist/"
	@echo "make clean            remove all that these targets made"

demo: .venv-demo/installed
	mkdir -p demo
	.venv-demo/bin/csc demo -o demo/plan.gpkg --report demo/plan.html --overwrite

setup: $(VENV)/installed

# Fills numba's cache, or each process of the tests would compile the solver for itself.
kernels: setup
	$(PYTHON) -c "$(FILL_NUMBAS_CACHE)"

test: kernels
	$(PYTHON) -m pytest $(IN_TWO_PROCESSES) $(ARGS)

test-pairs: kernels
	CSC_CASES=$(or $(CASES),3000) $(PYTHON) -m pytest --numprocesses 2 tests/planning/properties $(ARGS)

lint: setup
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	$(PYTHON) -m bandit --quiet --recursive csc_plugin
	find csc_plugin resources metadata.txt -type f -not -path '*/__pycache__/*' \
		-exec $(VENV)/bin/detect-secrets-hook --no-verify {} +

reference: setup
	$(PYTHON) -m scripts.update_reference

bench: .venv-bench/installed
	$(if $(DATA),,$(error Give the folder of the data sets: make bench DATA=folder))
	.venv-bench/bin/python -m benchmarks "$(DATA)" $(ARGS)

clean:
	rm -rf .venv* build demo dist .mypy_cache .pytest_cache .ruff_cache

# The system's GDAL bindings are built against the system's numpy, so keep to its major version.
# Debian's own pyproj looks for its data under the environment's prefix, so link them there.
$(VENV)/installed: pyproject.toml
	$(APT_INSTALL) git python3-venv python3-numpy python3-gdal qgis python3-qgis qgis-providers xvfb xauth
	command -v chromium || command -v google-chrome || $(APT_INSTALL) $$(. /etc/os-release; [ $$ID = ubuntu ] && echo chromium-browser || echo chromium)
	$(SYSTEM_PYTHON) -m venv --system-site-packages $(VENV)
	mkdir -p $(VENV)/share && ln -sfn /usr/share/proj $(VENV)/share/proj
	$(PYTHON) -m pip install --quiet --editable ".[test]" \
		"numpy==$$($(SYSTEM_PYTHON) -c 'import numpy; print(numpy.__version__.split(".")[0])').*"
	touch $@

# The demo and the benchmarks need no QGIS, so any Python will do.
.venv-demo/installed: REQUIREMENT := .
.venv-bench/installed: REQUIREMENT := .[bench]
.venv-demo/installed .venv-bench/installed: pyproject.toml
	python3 -c "import ensurepip" 2>/dev/null || $(APT_INSTALL) python3-venv
	python3 -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable "$(REQUIREMENT)"
	touch $@

include qgis.mk stacks.mk
