# make install    under $(DESTDIR)$(PREFIX). The program finds its files from where it stands.
# make uninstall  removes them again
# make deb        build/pixelrig_VERSION_ARCH.deb
# make reference  the JSON Schemas and the part reference, from the part and step tables

PREFIX ?= /usr/local

SKETCH_SOURCES := $(wildcard rig/sketch/*.c rig/sketch/tool/*.c) $(COMMON_SOURCES)
$(BUILD)/bin/pixelrig-sketch: $(call plain,$(SKETCH_SOURCES)) $(PART_PINS)
$(BUILD)/sanitized/bin/pixelrig-sketch: $(call sanitized,$(SKETCH_SOURCES)) $(PART_PINS)
$(BUILD)/bin/pixelrig-sketch $(BUILD)/sanitized/bin/pixelrig-sketch:
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $(LINK_FLAGS) $^ $(COMMON_LIBS) -o $@
all: $(BUILD)/bin/pixelrig-sketch
all-sanitized: $(BUILD)/sanitized/bin/pixelrig-sketch
-include $(wildcard $(BUILD)/obj/rig/sketch/tool/*.d $(BUILD)/sanitized/obj/rig/sketch/tool/*.d)

$(BUILD)/pixelrig.1: .ci/packaging/make-man-page .ci/packaging/pixelrig.1.in $(BUILD)/bin/pixelrig
	$(call say,MAN,$@)
	$(Q)$< $(BUILD)/bin/pixelrig >$@

# Make splits names at spaces, so the destination reaches the shell only as a variable.
install uninstall: export INSTALL_TO = $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))
TO := "$$INSTALL_TO"

DATA_FILES = $(shell find fixtures dut-firmware -type f -not -path 'fixtures/probe/*') $(wildcard reports/*.* suites/*.json suites/*/*.yaml)
DOC_FILES = $(wildcard README.md) \
    $(shell find docs -type f -not -path 'docs/tools/*' -not -path 'docs/examples/reports/*')

# $(1) are files, which keep their paths under the folder $(2).
install_tree = for file in $(1); do install -D -m 644 "$$file" $(2)/"$$file" || exit; done

.PHONY: install uninstall deb reference
install: all $(BUILD)/pixelrig.1
	$(call say,COPY,$(TO))
	$(Q)install -D -t $(TO)/bin $(BUILD)/bin/pixelrig $(BUILD)/bin/pixelrig-sketch
	$(Q)install -D -m 644 $(BUILD)/$(BENCH_LIBRARY) $(TO)/$(BENCH_LIBRARY)
	$(Q)cp -Pf $(BUILD)/lib/pixelrig/libusb-* $(TO)/lib/pixelrig
	$(Q)install -D -m 644 -t $(TO)/share/pixelrig/firmware $(FIRMWARE_IMAGES)
	$(Q)$(call install_tree,$(DATA_FILES),$(TO)/share/pixelrig)
	$(Q)$(call install_tree,$(DOC_FILES),$(TO)/share/doc/pixelrig)
	$(Q)install -D -m 644 -t $(TO)/share/man/man1 $(BUILD)/pixelrig.1
	$(Q)install -D -m 644 .ci/packaging/completion.bash $(TO)/share/bash-completion/completions/pixelrig
	$(Q)ln -sf pixelrig $(TO)/share/bash-completion/completions/pixelrig-sketch

uninstall:
	$(call say,RM,$(TO))
	$(Q)rm -f $(addprefix $(TO)/,bin/pixelrig bin/pixelrig-sketch share/man/man1/pixelrig.1 \
	    share/bash-completion/completions/pixelrig share/bash-completion/completions/pixelrig-sketch)
	$(Q)rm -rf $(addprefix $(TO)/,lib/pixelrig share/pixelrig share/doc/pixelrig)

deb:
	@.ci/install-packages deb
	@$(MAKE) -j$(JOBS) all
	$(Q)rm -rf $(BUILD)/deb
	$(Q)$(MAKE) install DESTDIR=$(BUILD)/deb PREFIX=/usr
	$(Q).ci/packaging/make-deb $(BUILD)/deb $(VERSION) $(BUILD)

# The tool that prints the tables is no part of the program, so their layout is not published.
TABLES_SOURCE := docs/tools/reference/tables.c
$(BUILD)/reference/tables: $(call plain,$(TABLES_SOURCE) \
    $(filter-out rig/cli/main.c,$(RIG_SOURCES)) $(COMMON_SOURCES)) $(PART_PINS)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $^ $(RIG_LIBS) -o $@

reference: $(BUILD)/reference/tables
	$(Q)$(PYTHON) -B docs/tools/reference/generate.py $< .
test-system: $(BUILD)/reference/tables

-include $(patsubst %.o,%.d,$(call plain,$(TABLES_SOURCE)))
