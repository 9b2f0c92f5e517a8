/* Whether a capture was sampled fast enough for the pulses in it. */
#pragma once

#include "inspect/upstream.h"
#include "logic/logic.h"
#include "record/result.h"

struct sampling;

struct sampling *sampling_new(const struct pin_log *log);
void sampling_free(struct sampling *sampling);

/* Before the change goes into the log. */
void sampling_note(struct sampling *sampling, const struct replayed_change *change);

/* Fails, with the channel and the rate that it needs, if pulses may have been lost. */
bool sampling_check(const struct sampling *sampling, struct logic_resolution resolution,
                    GError **error);

/* Adds the transfers' lengths, or the number and the rate of an addressable chain's frames. */
void sampling_describe_bus(const struct sampling *sampling, struct result *result);
