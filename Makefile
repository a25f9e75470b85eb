PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo test lint protos bench

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tieback needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@echo "Compiling the inner loops, once. This takes about a minute."
	$(BIN)/python -c 'from tieback.solver.solve import compile_kernels; compile_kernels()'
	$(BIN)/python -c 'from tieback.geometry.warm_up import compile_kernels; compile_kernels()'
	touch $@

demo: $(READY)
	test -e demo/study.toml || $(BIN)/tieback example demo
	$(BIN)/tieback plan demo/study.toml -o demo/plan

test: $(READY)
	$(BIN)/pytest --numprocesses 2

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos
	$(BIN)/hadolint deploy/Dockerfile
	$(BIN)/python scripts/generate_protos.py --check

protos: $(READY)
	$(BIN)/python scripts/generate_protos.py

bench: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[bench]'
	$(BIN)/python -m benchmarks.run $(ARGS)
