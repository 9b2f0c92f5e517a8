/* Following the drawing back from a line of the display to the controller's pins. */
#pragma once

#include "inspect/pin_log.h"
#include "model/channel.h"

enum upstream_choice {
    UPSTREAM_ALL,
    UPSTREAM_SWITCHING, /* not the data and the clock of a register that waits for its latch */
};

enum strobe {
    STROBE_NONE,
    STROBE_CLOCK,
    STROBE_LATCH,
};

/* No pin marked: a flag for each of the log's pins, for g_free(). */
bool *upstream_new(const struct pin_log *log);

/* Each marks the pins that lead to it, and says whether a latch is on the way. */
bool upstream_of_net(const struct pin_log *log, int net, enum upstream_choice choice, bool *pins);
bool upstream_of_part(const struct pin_log *log, const char *name, enum upstream_choice choice,
                      bool *pins);
bool upstream_of_line(const struct pin_log *log, const struct model_layout *layout, int line,
                      enum upstream_choice choice, bool *pins);
void upstream_of_display(const struct pin_log *log, bool *pins);

/* The net that a line is; NETLIST_UNCONNECTED for one inside a part. */
int upstream_net_of_line(const struct netlist *netlist, const struct model_layout *layout,
                         int line);

/* The resistor with an end on that net and none on a rail; or NULL. */
const struct part *upstream_resistor_on(const struct netlist *netlist, int net);

/* The input of a logic chip or a panel that is on that net, such as "RCLK" or "A2"; or NULL. For
 * g_free(). */
char *upstream_input_name(const struct netlist *netlist, int net);

/* What the display's chips take that net for. */
enum strobe upstream_strobe(const struct netlist *netlist, int net);

/* Whether that net is on a pin of that name, of any part. */
bool upstream_pin_named(const struct netlist *netlist, int net, const char *const *names);
