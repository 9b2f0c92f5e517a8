# make            the program, the virtual bench and every firmware image
# make demo       install packages, build, test the doodler, print the report's path
# make test       install packages, build, run every test
# make lint       formatting, clang-tidy, warnings as errors, flake8, mypy and shellcheck
# make benchmark  speed, memory and the long statistical runs
# make drawings   the rig's schematic and tables, and each board's hook-up
# make images     the manual's animation, plots and screenshots, in docs/images/
# make hardware   install KiCad and OpenSCAD, check the probe, write its files to order and print
# make fuzz       the libFuzzer targets, for 15 minutes each
# make install    and uninstall, deb and reference: see .ci/packaging/install.mk

VERSION := 0.1.0
BUILD := build
JOBS ?= $(shell nproc)
MAKEFLAGS += --no-print-directory --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:

# `make V=1` shows whole commands.
Q := $(if $(V),,@)
say = $(if $(V),,@printf '  %-6s %s\n' $(1) $(2))

.PHONY: all demo run-demo test lint benchmark format clean
all:

include rig/host.mk
include dut-firmware/firmware.mk
include suites/tests.mk
include .ci/packaging/install.mk
include suites/fuzz/fuzz.mk
include fixtures/probe/hardware.mk
include .ci/lint.mk

# These install first and then start make again, so that pkg-config sees the new packages.
demo:
	@.ci/install-packages build
	@$(MAKE) -j$(JOBS) all
	@$(MAKE) run-demo

DEMO := reports/out/demo
PIXELRIG := $(BUILD)/bin/pixelrig
run-demo:
	$(PIXELRIG) run --board doodler --profile classic --out $(DEMO)/classic --force
	$(PIXELRIG) sweep settle --board doodler --profile classic --light 0.5uA,2uA,10uA --pixel 3,3 \
	    --out $(DEMO)/settle --force
	$(PIXELRIG) run --board doodler --profile tuned --out $(DEMO)/tuned --force
	$(PIXELRIG) report $(DEMO)/classic $(DEMO)/tuned --out $(DEMO)/compared --force

test:
	@.ci/install-packages test
	@$(MAKE) -j$(JOBS) -Otarget test-unit
	@$(MAKE) test-system

lint:
	@.ci/install-packages test
	@$(MAKE) -j$(JOBS) -Otarget lint-all

benchmark:
	@.ci/install-packages test
	@$(MAKE) -j$(JOBS) all $(BENCHMARK_PROGRAMS)
	@$(MAKE) run-benchmarks

.PHONY: drawings
drawings: all
	$(Q)$(PYTHON) -B fixtures/rig/draw/draw.py $(BUILD)/bin/pixelrig

.PHONY: images
images:
	@.ci/install-packages images
	@$(MAKE) -j$(JOBS) all
	@$(MAKE) run-demo
	$(Q)$(PYTHON) -B docs/tools/images/make_images.py $(PIXELRIG) $(DEMO)

clean:
	rm -rf $(BUILD)
