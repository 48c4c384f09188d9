# The tests of the command and the library, on other versions of Python's packages and on Windows.

.PHONY: test-stacks test-stack-windows-2024 test-stack-windows-2026 test-oldest test-windows test-windows-numba

# The oldest Python that we allow. Debian has none so old, so name yours if it is not on the path.
OLDEST_PYTHON ?= python3.9
TEST_TOOLS := pytest pytest-xdist
# The tests of the command and the library that need no browser and no build tools.
LIBRARY_TESTS := tests --ignore tests/provider --ignore tests/benchmarks \
	--ignore tests/files/report/test_browser.py --ignore tests/install/test_packages.py
# Every job and every rule, and a sample of the readers and writers.
CROSS_SECTION := tests/cli tests/compatibility tests/planning/properties tests/planning/test_revising.py \
	tests/planning/solving/test_redundancy.py tests/files/reading/test_positions.py tests/files/writing/test_crew.py

test-stacks: test-stack-windows-2024 test-stack-windows-2026

test-stack-windows-2026: PLUGINS := -p tests.stacks.without_regex
test-stack-windows-2024 test-stack-windows-2026: test-stack-%: .venv-%/installed
	.venv-$*/bin/python -m pytest -p no:cacheprovider $(PLUGINS) $(or $(ARGS),$(CROSS_SECTION))

.venv-windows-%/installed: tests/stacks/windows-%.txt
	python3 -c "import ensurepip" 2>/dev/null || $(APT_INSTALL) python3-venv
	python3 -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --only-binary :all: --requirement $< $(TEST_TOOLS)
	touch $@

# The pytest of Python 3.9 cannot end a test that hangs, hence the time-out.
test-oldest: .venv-oldest/installed
	.venv-oldest/bin/python -c "$(FILL_NUMBAS_CACHE)"
	timeout 1h .venv-oldest/bin/python -m pytest $(IN_TWO_PROCESSES) $(or $(ARGS),$(LIBRARY_TESTS))

# Each dependency of pyproject.toml, at the oldest version that it allows.
.venv-oldest/installed: pyproject.toml
	$(OLDEST_PYTHON) -m venv --clear $(@D)
	sed -n '/^dependencies/,/^]/ {s/>=/==/; s/^ *"\(.*\)",.*/\1/p}' $< >$(@D)/requirements.txt
	$(@D)/bin/python -m pip install --quiet --requirement $(@D)/requirements.txt $(TEST_TOOLS)
	touch $@

test-windows test-windows-numba: test-%: build/%/python
	$< -c "$(FILL_NUMBAS_CACHE)"
	$< -m pytest $(IN_TWO_PROCESSES) $(or $(ARGS),$(LIBRARY_TESTS))

build/windows-numba/python: FURTHER_PACKAGES := numba
build/windows/python build/windows-numba/python: tests/stacks/windows-2024.txt scripts/windows_python.sh
	scripts/windows_python.sh $(@D) --requirement $< $(TEST_TOOLS) $(FURTHER_PACKAGES)
