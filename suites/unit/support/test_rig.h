/*
 * The rig and the virtual bench in one process, through the real libftdi1, with a way to look at
 * the bench's ground truth that the rig itself does not have.
 */
#pragma once

#include "bench/dut.h"
#include "step/job.h"

struct test_rig {
    struct board *board;
    struct job job;  /* with an open rig, and the board booted */
    struct dut *dut; /* the truth */
};

/* `settings` (or NULL) are PATH=VALUE overrides of the fixture file. Any failure fails the test. */
void test_rig_open(struct test_rig *test_rig, const char *board, enum profile profile,
                   uint64_t seed, char **settings);
void test_rig_close(struct test_rig *test_rig);

/* Runs one step, written as in a suite: "wait: 10 ms". */
void test_rig_run(struct test_rig *test_rig, const char *text);

/* The latest measurement of that name. */
struct estimate test_rig_measured(const struct test_rig *test_rig, const char *name);

/* Asserts that it is within three standard uncertainties of the truth. */
void test_rig_assert_measured(const struct test_rig *test_rig, const char *name, double truth);
