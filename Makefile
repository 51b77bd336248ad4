# Each target makes its own environment in .venv. PYTHON picks the interpreter.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
BUILT_FROM := pyproject.toml setup.py fundsim/_kernels.pyx $(wildcard fundsim/_loops/* fundsim/_simd/*)

.PHONY: demo test lint bench accuracy sanitize dist check-dist check-builds clean

demo: .venv/with-report
	$(BIN)/python examples/demo.py

test: .venv/with-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal -p no:benchmark

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint fundsim/_kernels.pyx fundsim/_loops/*.pxi
	$(BIN)/mypy

# One BLAS thread, as the peers are compared with one of ours.
bench: .venv/with-bench
	$(BIN)/python -m compileall -q fundsim
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q bench

accuracy: .venv/with-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python bench/accuracy.py

# Python itself is not instrumented, so the runtime is preloaded, and leaks are not looked for.
sanitize: .venv/with-dev
	FUNDSIM_SANITIZE=1 $(BIN)/python setup.py -q build --build-base build/sanitize --build-lib build/sanitize/lib
	FUNDSIM_SANITIZE=1 PYTHONPATH=$(CURDIR)/build/sanitize/lib ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(BIN)/pytest -q --capture=sys

dist: .venv/with-dist
	rm -rf dist build/dist
	$(BIN)/python -m build --outdir build/dist
	PATH="$(BIN):$$PATH" auditwheel repair --wheel-dir dist build/dist/*.whl
	cp build/dist/*.tar.gz dist
	$(BIN)/twine check --strict dist/*

check-dist: dist
	tools/check_dist.sh

check-builds:
	tools/check_builds.sh

clean:
	rm -rf .venv build dist *.egg-info fundsim/*.so

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# Byte-compiling every dependency takes longer than all the rest, and Python does it on first use.
.venv/with-%: $(BUILT_FROM) | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]" --config-settings editable_mode=compat
	touch $@
