/* Runs numbered tasks that each give a test result, several at once in processes of their own. */
#pragma once

#include "record/result.h"

struct workers {
    size_t tasks;
    int at_once; /* 1 runs them in this process */
    void *owner;

    /* In this process, just before a task starts. */
    void (*starting)(void *owner, size_t task);
    struct result *(*run)(void *owner, size_t task);

    /* Takes the result, which is NULL if the task's process died. False starts no more tasks. */
    bool (*finished)(void *owner, size_t task, struct result *result);
};

/* After a signal it starts no more, passes the signal on, and waits for those that are running. */
void workers_run(const struct workers *workers);
