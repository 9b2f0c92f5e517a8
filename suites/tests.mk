# unit/test_*.c are Check programs, built with ASan and UBSan. system/test_*.py drive the built
# program. benchmark/bench_*.py print figures; benchmark/*.c are the programs that they time.
#
#   make unit-solver              one Check program
#   make test-system ONLY=flicker the system tests whose names match

PYTHON ?= /usr/bin/python3
TEST_FLAGS := -Isuites/unit

UNIT_SOURCES := $(wildcard suites/unit/test_*.c)
SUPPORT_SOURCES := $(wildcard suites/unit/support/*.c)
BENCHMARK_SOURCES := $(wildcard suites/benchmark/*.c)
UNIT_NAMES := $(UNIT_SOURCES:suites/unit/test_%.c=%)
UNIT_PROGRAMS := $(UNIT_NAMES:%=$(BUILD)/sanitized/bin/test_%)
BENCHMARK_PROGRAMS := $(BENCHMARK_SOURCES:suites/benchmark/%.c=$(BUILD)/benchmark/%)

# A test that pulls in the bench's libusb face gets the virtual bench under libftdi1.
LINKABLE_SOURCES := $(filter-out rig/cli/main.c,$(HOST_SOURCES))
$(BUILD)/sanitized/libtest.a: \
    $(call sanitized,$(LINKABLE_SOURCES) $(SUPPORT_SOURCES) $(FIRMWARE_PORTABLE_SOURCES))
$(BUILD)/libhost.a: $(call plain,$(LINKABLE_SOURCES) suites/unit/support/matrix_read.c)
$(BUILD)/sanitized/libtest.a $(BUILD)/libhost.a:
	$(Q)rm -f $@ && $(AR) rcsT $@ $^

$(call sanitized,$(UNIT_SOURCES) $(SUPPORT_SOURCES)): HOST_FLAGS += $(TEST_FLAGS)
$(BUILD)/obj/suites/%.o: HOST_FLAGS += $(TEST_FLAGS)
$(BUILD)/sanitized/bin/test_%: $(BUILD)/sanitized/obj/suites/unit/test_%.o \
    $(BUILD)/sanitized/libtest.a | $(BUILD)/sanitized/share
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(SANITIZE) -Wl,--wrap=dut_new $^ $(call pkg_libs,check) $(RIG_LIBS) $(BENCH_LIBS) -o $@

$(BUILD)/benchmark/suite_time: WRAP := -Wl,--wrap=link_wire_exchange
$(BUILD)/benchmark/%: $(BUILD)/obj/suites/benchmark/%.o $(BUILD)/libhost.a
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(WRAP) $^ $(RIG_LIBS) $(BENCH_LIBS) -o $@

.PHONY: test-firmware test-unit test-system run-benchmarks $(UNIT_NAMES:%=unit-%)
test-firmware: $(FIRMWARE_IMAGES) $(TEST_IMAGES)
$(UNIT_NAMES:%=unit-%): unit-%: $(BUILD)/sanitized/bin/test_% test-firmware
	$(Q)LSAN_OPTIONS=suppressions=suites/unit/support/leaks.supp:print_suppressions=0 $<

test-unit: all all-sanitized $(UNIT_NAMES:%=unit-%)

# A second referee for the timers. Where npm cannot fetch it, its test is skipped and says so.
AVR8JS_VERSION := 0.21.1
.PHONY: avr8js
avr8js:
	$(Q)grep -qs '"version": "$(AVR8JS_VERSION)"' $(BUILD)/avr8js/node_modules/avr8js/package.json || \
	    timeout 120 npm install --prefix $(BUILD)/avr8js --silent --no-save --no-package-lock \
	    --ignore-scripts --no-audit --no-fund avr8js@$(AVR8JS_VERSION) || \
	    echo "npm could not fetch avr8js, so the test against it will be skipped" >&2

test-system: all all-sanitized $(TEST_IMAGES) avr8js
	$(Q)$(PYTHON) -B -m pytest -q -rs -p no:cacheprovider -n $(JOBS) $(if $(ONLY),-k '$(ONLY)') \
	    suites/system

run-benchmarks: avr8js
	$(Q)status=0; for script in suites/benchmark/bench_$(or $(ONLY),*).py; do \
	    $(PYTHON) -B $$script || status=1; done; exit $$status

-include $(patsubst %.o,%.d,$(call plain,$(BENCHMARK_SOURCES) $(SUPPORT_SOURCES)) \
    $(call sanitized,$(UNIT_SOURCES) $(SUPPORT_SOURCES) $(FIRMWARE_PORTABLE_SOURCES)))
