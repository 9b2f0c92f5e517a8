# Every board's two images. A board's board.mk sets, for its NAME:
#   NAME_MCU, NAME_HZ, NAME_SOURCES (both profiles), NAME_classic and NAME_tuned (one each)
# and, if that image needs options of avr-gcc's own, NAME_classic_FLAGS or NAME_tuned_FLAGS. It
# adds to FIRMWARE_PORTABLE the sources without registers, which Check tests on the host.

FIRMWARE_DIR ?= dut-firmware
FIRMWARE_OUT := $(BUILD)/share/pixelrig/firmware
BOARDS := $(notdir $(patsubst %/board.mk,%,$(wildcard $(FIRMWARE_DIR)/boards/*/board.mk)))
PROFILES := classic tuned

FIRMWARE_CORE := core/link_message.c core/link_commands.c core/frame.c core/pattern.c \
    core/calibration.c
FIRMWARE_PORTABLE := $(FIRMWARE_CORE)
include $(BOARDS:%=$(FIRMWARE_DIR)/boards/%/board.mk)

AVR_FLAGS := -std=c11 -Os -g -flto -mrelax -ffunction-sections -fdata-sections -Wl,--gc-sections
FIRMWARE_HEADERS := $(wildcard $(FIRMWARE_DIR)/*/*.h $(FIRMWARE_DIR)/boards/*/*.h)

# $(1) is the board and $(2) the profile.
image_sources = $(addprefix $(FIRMWARE_DIR)/,$(FIRMWARE_CORE) core/link.c core/eeprom_port.c \
    $($(1)_SOURCES) $($(1)_$(2)))
image_flags = -mmcu=$($(1)_MCU) -DF_CPU=$($(1)_HZ)UL -DFIRMWARE_TUNED=$(if $(filter tuned,$(2)),1,0) \
    -I$(FIRMWARE_DIR) -I$(FIRMWARE_DIR)/boards/$(1)
# The analyzer follows a dead branch of avr-libc's _delay_us(), and faults the call at its end.
# Clang lacks GCC's counted delay.
avr_tidy = clang-tidy --quiet --checks=-clang-analyzer-core.CallAndMessage $(1) -- --target=avr -std=c11 -O1 -isystem /usr/lib/avr/include \
    -D__DELAY_BACKWARD_COMPATIBLE__ '-D__builtin_avr_delay_cycles=(void)' $(2) 2>/dev/null

define image_rules
$(FIRMWARE_OUT)/$(1)-$(2).elf: $(call image_sources,$(1),$(2)) $(FIRMWARE_HEADERS)
	$$(call say,AVR,$$@)
	@mkdir -p $$(@D)
	$$(Q)avr-gcc $(AVR_FLAGS) $($(1)_$(2)_FLAGS) $(WARNINGS) $(call image_flags,$(1),$(2)) \
	    $$(filter %.c,$$^) -o $$@

$(BUILD)/lint/$(1)-$(2).ok: $(call image_sources,$(1),$(2)) $(FIRMWARE_HEADERS) .clang-tidy
	$$(call say,LINT,"$(1) $(2)")
	@mkdir -p $$(@D)
	$$(Q)avr-gcc -std=c11 -Os $(WARNINGS) -Werror $(call image_flags,$(1),$(2)) -fsyntax-only $$(filter %.c,$$^)
	$$(Q)$$(call avr_tidy,$$(filter %.c,$$^),$(call image_flags,$(1),$(2)))
	@touch $$@

FIRMWARE_IMAGES += $(FIRMWARE_OUT)/$(1)-$(2).elf $(FIRMWARE_OUT)/$(1)-$(2).hex
lint-firmware: $(BUILD)/lint/$(1)-$(2).ok
endef
$(foreach board,$(BOARDS),$(foreach profile,$(PROFILES),$(eval $(call image_rules,$(board),$(profile)))))

%.hex: %.elf
	$(Q)avr-objcopy -O ihex -R .eeprom $< $@

all: $(FIRMWARE_IMAGES)

# On the host the portable sources see a board of the tests' own.
FIRMWARE_PORTABLE_SOURCES := $(addprefix dut-firmware/,$(sort $(FIRMWARE_PORTABLE)))
HOST_FLAGS += -idirafter suites/unit/support/firmware

# The classic marquee with a single page, which tears.
TEST_IMAGES := $(BUILD)/test-firmware/marquee-one-page.elf
$(BUILD)/test-firmware/marquee-one-page.elf: $(call image_sources,marquee,classic) \
    $(FIRMWARE_HEADERS) suites/firmware/one-page/display/pages.h
	$(call say,AVR,$@)
	@mkdir -p $(@D)
	$(Q)avr-gcc $(AVR_FLAGS) -Isuites/firmware/one-page $(call image_flags,marquee,classic) \
	    $(filter %.c,$^) -o $@
