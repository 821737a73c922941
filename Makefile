PYTHON ?= python3

# Without cached bytecode, each start of the command would parse its libraries anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test

demo: .venv/installed
	mkdir -p build
	.venv/bin/milepay example building -o build/building.json
	.venv/bin/milepay solve build/building.json -o build/building.html

test: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/lint-imports
	.venv-test/bin/mypy
	.venv-test/bin/pytest -n 2 --dist loadfile

.venv/installed: INSTALL = --editable .
.venv-test/installed: INSTALL = --no-compile --editable ".[test]"
.venv/installed .venv-test/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet $(INSTALL)
	touch $@
