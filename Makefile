PYTHON ?= python3

# Without cached bytecode, each start of the command would parse its libraries anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: app demo docs quick static test

app: .venv/installed
	.venv/bin/milepay app $(ARGS)

demo: .venv/installed
	mkdir -p build
	.venv/bin/milepay example building -o build/building.json
	.venv/bin/milepay solve build/building.json -o build/building.html
	.venv/bin/milepay bench build/building.json --out build/gaps --time-limit 5 --processes 1 \
		$(foreach name,auto priority multi-pass insertion annealing right-shift,--method $(name))

# For the edit loop: the static checks, and the tests of the model or of ONLY=tests/models.
ONLY ?= tests/instances tests/test_interface.py tests/test_saved_files.py
quick: static
	.venv-test/bin/pytest --exitfirst --failed-first $(ONLY)

# The manual as a site. The build fails on a dead link.
docs: .venv-test/installed
	.venv-test/bin/mkdocs build --quiet
	@echo Open build/site/index.html

test: static docs
	.venv-test/bin/pytest -n 2 --dist loadfile

static: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/lint-imports
	.venv-test/bin/mypy

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable .
	touch $@

# uv saves over a minute here. Where it cannot reach a package index, pip takes over.
.venv-test/installed: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/python -m pip install --quiet uv
	.venv-test/bin/uv pip install --quiet --python .venv-test --editable ".[test]" \
		|| .venv-test/bin/python -m pip install --quiet --editable ".[test]"
	touch $@
