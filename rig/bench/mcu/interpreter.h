/*
 * Runs instructions. simavr holds the CPU's state and can run every one of them, but decodes each
 * anew. The common ones are decoded once and run here, several times as fast.
 * suites/unit/test_interpreter.c holds the two to the same results.
 */
#pragma once

#include "bench/mcu/core.h"

/* Freed with g_free(). */
struct interpreter *interpreter_new(const avr_t *avr);

/* For whoever may change the flash. */
void interpreter_forget_flash(struct interpreter *interpreter);

/*
 * Runs at least one instruction, and starts none at `end_cycle` or later. It stops sooner if an
 * interrupt or an event calls for that, and after an instruction that it leaves to simavr.
 */
void interpreter_run(struct mcu *mcu, uint64_t end_cycle);

/* Runs one instruction in simavr. */
void interpreter_step_simavr(struct mcu *mcu);
