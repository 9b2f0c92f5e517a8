# The host side: the program and the virtual bench. Each is built twice, plain under obj/ and
# with ASan and UBSan under sanitized/. build/ is laid out like an installed prefix.

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla \
    -Wno-missing-field-initializers
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

pkg_cflags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))
pkg_libs = $(shell pkg-config --libs $(1) 2>/dev/null)

COMMON_PACKAGES := glib-2.0 yaml-0.1 jansson libelf
COMMON_LIBS := $(call pkg_libs,$(COMMON_PACKAGES)) -lm
RIG_PACKAGES := libftdi1 fftw3 gsl libzip libdw libserialport
RIG_LIBS := $(call pkg_libs,$(RIG_PACKAGES) sndfile) $(COMMON_LIBS)
BENCH_LIBS := -lsimavr $(COMMON_LIBS)

# No fused multiply-add, so that a seed gives the same record on every host.
HOST_FLAGS := -std=c11 -D_GNU_SOURCE -DPIXELRIG_VERSION='"$(VERSION)"' -ffp-contract=off \
    -Irig -Idut-firmware $(call pkg_cflags,$(COMMON_PACKAGES) $(RIG_PACKAGES))

COMMON_SOURCES := $(wildcard $(patsubst %,rig/%/*.c,base board wiring faults bench_api))
PART_SOURCES := $(wildcard rig/parts/*.c)
BENCH_SOURCES := $(wildcard rig/bench/*.c rig/bench/*/*.c) $(PART_SOURCES)
RIG_SOURCES := $(filter-out $(COMMON_SOURCES) $(BENCH_SOURCES),$(wildcard rig/*/*.c))
HOST_SOURCES := $(COMMON_SOURCES) $(BENCH_SOURCES) $(RIG_SOURCES)

plain = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
sanitized = $(patsubst %.c,$(BUILD)/sanitized/obj/%.o,$(1))

$(BUILD)/obj/%.o: %.c
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) $(WARNINGS) $(CFLAGS) -fPIC -fno-semantic-interposition -MMD -MP \
	    -c $< -o $@

$(BUILD)/sanitized/obj/%.o: %.c
	$(call say,CC,"$< (sanitized)")
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) -O1 -g1 $(SANITIZE) -fPIC -MMD -MP -c $< -o $@

# A part's file holds its pins and its model. The program gets the pins alone.
PART_PINS := $(PART_SOURCES:%.c=$(BUILD)/obj/%.pins.o)
$(BUILD)/obj/%.pins.o: %.c
	$(call say,CC,"$< (pins)")
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) -DPINS_ONLY $(WARNINGS) $(CFLAGS) -fPIC -MMD -MP -c $< -o $@

# The program links no bench object and no simavr, so it cannot see inside the simulation.
$(BUILD)/bin/pixelrig: $(call plain,$(RIG_SOURCES) $(COMMON_SOURCES)) $(PART_PINS)
$(BUILD)/sanitized/bin/pixelrig: $(call sanitized,$(RIG_SOURCES) $(COMMON_SOURCES)) $(PART_PINS)
$(BUILD)/sanitized/%: LINK_FLAGS := $(SANITIZE)
$(BUILD)/bin/pixelrig $(BUILD)/sanitized/bin/pixelrig:
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $(LINK_FLAGS) $^ $(RIG_LIBS) -o $@

# The bench takes libusb's names, so the loader picks it when its folder leads LD_LIBRARY_PATH.
BENCH_LIBRARY := lib/pixelrig/libpixelrig-bench.so
BENCH_EXPORTS := rig/bench/exports.map
$(BUILD)/$(BENCH_LIBRARY): $(call plain,$(BENCH_SOURCES) $(COMMON_SOURCES))
$(BUILD)/sanitized/$(BENCH_LIBRARY): $(call sanitized,$(BENCH_SOURCES) $(COMMON_SOURCES))
$(BUILD)/$(BENCH_LIBRARY) $(BUILD)/sanitized/$(BENCH_LIBRARY): $(BENCH_EXPORTS)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) -shared $(LDFLAGS) $(LINK_FLAGS) -Wl,--version-script=$(BENCH_EXPORTS) -Wl,-z,defs \
	    $(filter %.o,$^) $(BENCH_LIBS) -o $@
	$(Q)ln -sf $(@F) $(@D)/libusb-1.0.so.0 && ln -sf $(@F) $(@D)/libusb-0.1.so.4

# The program finds its data in ../share/pixelrig, here as when installed.
DATA_LINKS := $(addprefix $(BUILD)/share/pixelrig/,fixtures suites reports)
$(DATA_LINKS):
	@mkdir -p $(@D)
	$(Q)ln -sfnr $(@F) $@
$(BUILD)/sanitized/share: | $(DATA_LINKS)
	@mkdir -p $(@D)
	$(Q)ln -sfn ../share $@

.PHONY: all-sanitized
all: $(BUILD)/bin/pixelrig $(BUILD)/$(BENCH_LIBRARY) $(DATA_LINKS)
all-sanitized: $(addprefix $(BUILD)/sanitized/,bin/pixelrig $(BENCH_LIBRARY) share)

-include $(patsubst %.o,%.d,$(PART_PINS) $(call plain,$(HOST_SOURCES)) $(call sanitized,$(HOST_SOURCES)))
