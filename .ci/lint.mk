# Each file leaves a stamp under build/lint/, so a second run checks only what changed.
# One file: make build/lint/rig/base/quantity.c.ok

C_FILES := $(shell find rig dut-firmware suites docs/tools -name '*.[ch]')
LINT_TEST_SOURCES := $(wildcard suites/unit/*.c suites/unit/support/*.c suites/benchmark/*.c \
    suites/fuzz/*.c $(TABLES_SOURCE))
lint_stamps = $(patsubst %,$(BUILD)/lint/%.ok,$(1))

$(call lint_stamps,$(HOST_SOURCES)): LINT_FLAGS := $(HOST_FLAGS) $(WARNINGS) -Werror
$(call lint_stamps,$(LINT_TEST_SOURCES)): LINT_FLAGS := $(HOST_FLAGS) $(TEST_FLAGS)
$(call lint_stamps,$(HOST_SOURCES) $(LINT_TEST_SOURCES)): $(BUILD)/lint/%.ok: % .clang-tidy
	$(call say,LINT,$<)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LINT_FLAGS) -fsyntax-only -MMD -MP -MT $@ -MF $@.d $<
	$(Q)clang-tidy --quiet $< -- $(filter-out -W%,$(LINT_FLAGS)) 2>/dev/null
	@touch $@

# Everything under suites/ is a test. A script is known by its name or by its first line.
SOURCE_FOLDERS := .ci docs/tools dut-firmware fixtures reports rig suites
PYTHON_FILES = $(shell find $(SOURCE_FOLDERS) -name '*.py' -not -path 'reports/out/*')
TYPED_PYTHON_FOLDERS = $(sort $(dir $(filter-out suites/%,$(PYTHON_FILES))))
SHELL_FILES = $(shell find $(SOURCE_FOLDERS) -type f -not -path 'reports/out/*' \
    \( -name '*.sh' -o -name '*.bash' -o ! -name '*.*' -exec grep -qIE '^.!/.*[/ ](ba)?sh$$' {} \; \) -print)
JAVASCRIPT_FILES = $(shell find $(SOURCE_FOLDERS) -name '*.js' -not -path 'reports/out/*')

.PHONY: lint-all lint-format lint-firmware lint-python lint-shell lint-javascript
lint-python:
	$(Q)$(PYTHON) -m flake8 --max-line-length 120 $(PYTHON_FILES)
	$(Q)for folder in $(TYPED_PYTHON_FOLDERS); do $(PYTHON) -m mypy --strict --no-error-summary \
	    --cache-dir $(BUILD)/lint/mypy $$folder*.py || exit 1; done

lint-shell:
	$(Q)shellcheck $(SHELL_FILES)

lint-javascript:
	$(Q)for file in $(JAVASCRIPT_FILES); do node --check $$file || exit 1; done

lint-all: lint-format lint-firmware lint-python lint-shell lint-javascript \
    $(call lint_stamps,$(HOST_SOURCES) $(LINT_TEST_SOURCES))

lint-format:
	$(Q)clang-format --dry-run --Werror $(C_FILES) $(JAVASCRIPT_FILES)

format:
	$(Q)clang-format -i $(C_FILES) $(JAVASCRIPT_FILES)

-include $(addsuffix .d,$(call lint_stamps,$(HOST_SOURCES) $(LINT_TEST_SOURCES)))
