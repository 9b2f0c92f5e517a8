doodler_MCU := atmega48a
doodler_HZ := 8000000
doodler_SOURCES := boards/doodler/doodler.c display/latch_matrix.c sensing/reverse_bias.c
doodler_classic := boards/doodler/classic.c sensing/nearest.c
doodler_tuned := boards/doodler/tuned.c sensing/light_window.c sensing/spot.c display/scan_timing.c
# The image needs these options to fit the chip's 4096 bytes. They cost no speed that matters.
doodler_tuned_FLAGS := -fno-move-loop-invariants -fno-tree-dominator-opts -fno-partial-inlining \
    -fno-tree-loop-ivcanon -mstrict-X -fshort-enums
FIRMWARE_PORTABLE += sensing/nearest.c sensing/spot.c
