# `make test SPIN=path/to/spin` runs the suite on Spin. ARGS go to the command that a target ends with.
SPIN ?=
ARGS ?=
# Tests of a server that is already running share its data, so they take turns.
WORKERS ?= $(if $(findstring --base-url,$(ARGS)),0,2)

CARREL := target/release/carrel
VENV := target/venv
PYTHON := PYTHONPATH=tools $(VENV)/bin/python
S3_SERVER := target/tools/bin/s3s-fs
ON_SPIN := $(if $(SPIN),--spin=$(abspath $(SPIN)))
HOST_CRATES := carrel carrel-host carrel-fuzz
DIST := carrel-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)

export CARREL_COMPONENTS := target/components

.PHONY: build components run test lint bench kills compare dist

build: components
	cargo build --locked --release --package carrel

components:
	scripts/build-components $(CARREL_COMPONENTS)

run: build
	$(CARREL) serve $(ARGS)

test: build $(VENV)/ready $(S3_SERVER)
	$(PYTHON) -m pytest -n $(WORKERS) $(ON_SPIN) $(ARGS)

lint: components $(VENV)/ready
	cargo fmt --all --check
	cargo clippy --locked --release --target-dir target/wasm --target wasm32-wasip2 --all-targets \
		--workspace $(HOST_CRATES:%=--exclude %) -- -D warnings
	cargo clippy --locked --release --all-targets $(HOST_CRATES:%=--package %) -- -D warnings
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy

bench: build $(VENV)/ready $(S3_SERVER)
	$(PYTHON) -m bench $(ON_SPIN) $(ARGS)

kills: build $(VENV)/ready
	$(PYTHON) -m faults $(ON_SPIN) $(ARGS)

compare: build $(VENV)/ready
	$(PYTHON) -m compare $(REFERENCE) $(ARGS)

dist: build
	tar -czf target/$(DIST).tar.gz --transform 's,^(target/release/)?,$(DIST)/,x' $(CARREL) LICENSE README.md config deploy docs
	@echo Made target/$(DIST).tar.gz

$(VENV)/ready: tools/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	touch $@

$(S3_SERVER):
	CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off \
		cargo install --locked s3s-fs@0.14.1 --features binary --root target/tools
