/* A value change dump (IEEE 1364): vcd_header.c reads the declarations, and vcd.c the changes. */
#pragma once

#include "logic/format.h"

/* `pixelrig trace` has two more variables for each pin. */
enum vcd_role {
    VCD_LEVEL,
    VCD_DIRECTION,
    VCD_PORT,
};

/* Where the values of one identifier code go. A code may have been declared under several names. */
struct vcd_variable {
    int channel; /* of its leftmost bit; the others follow */
    int width;   /* 0 for a variable that is no pin, such as a real */
    enum vcd_role role;
    struct vcd_variable *alias;
};

struct vcd {
    const char *at; /* in the reader's line */
    GString *token, *value;
    GHashTable *variables; /* by code */
    int64_t tick_fs;
    bool from_sigrok;
    uint8_t levels[LOGIC_MAX_CHANNELS];
    bool undriven[LOGIC_MAX_CHANNELS], has_port[LOGIC_MAX_CHANNELS];
};

/* Reads the next word into vcd->token. False at the end, or with *error set. */
bool vcd_next_token(struct logic_reader *reader, GError **error);

/* The same, where the end is an error that names what is lacking. */
bool vcd_require_token(struct logic_reader *reader, const char *lack, GError **error);

/* Reads the words up to "$end", joined by spaces. The caller frees them. */
char *vcd_read_section(struct logic_reader *reader, GError **error);

bool vcd_read_header(struct logic_reader *reader, GError **error);
