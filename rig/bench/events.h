/*
 * The bench's one queue of things that are due. An event lives inside its owner, is pending at most
 * once, and fires at its exact time; events of one time fire in the order they were scheduled.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "bench/clock.h"

struct event {
    void (*fire)(void *owner);
    void *owner;
    bool pending;
};

/* All zero is an empty queue. Most events are due soon, so a sorted array beats a heap. */
struct events {
    int64_t now_ps;
    struct queued_event {
        int64_t due_ps;
        struct event *event;
    } * queue; /* the soonest comes last */
    size_t count, capacity;
};

/* Frees the queue. What was pending never fires. */
static inline void events_clear(struct events *events)
{
    g_clear_pointer(&events->queue, g_free);
    events->count = events->capacity = 0;
}

static inline void events_cancel(struct events *events, struct event *event)
{
    if (!event->pending)
        return;
    event->pending = false;
    struct queued_event *slot = &events->queue[--events->count];
    for (struct queued_event lifted = *slot; lifted.event != event;) {
        struct queued_event below = *--slot;
        *slot = lifted;
        lifted = below;
    }
}

/* Puts it behind all that are due by `behind_ps`. */
static inline void events_insert(struct events *events, struct event *event, int64_t due_ps,
                                 int64_t behind_ps)
{
    events_cancel(events, event);
    if (G_UNLIKELY(events->count == events->capacity)) {
        events->capacity = 2 * events->capacity + 16;
        events->queue = g_renew(struct queued_event, events->queue, events->capacity);
    }
    struct queued_event *first = events->queue;
    struct queued_event *slot = first + events->count++;
    for (; slot > first && slot[-1].due_ps <= behind_ps; slot--)
        *slot = slot[-1];
    *slot = (struct queued_event){due_ps, event};
    event->pending = true;
}

/* Moves the event if it is already pending. */
static inline void events_schedule(struct events *events, struct event *event, int64_t due_ps)
{
    events_insert(events, event, due_ps, due_ps);
}

/* The same, but ahead of the others of its time. */
static inline void events_schedule_first(struct events *events, struct event *event, int64_t due_ps)
{
    events_insert(events, event, due_ps, due_ps - 1);
}

static inline int64_t events_next_ps(const struct events *events)
{
    return events->count ? events->queue[events->count - 1].due_ps : PS_NEVER;
}

/* The next to fire, if it is due by then; or NULL. */
static inline struct event *events_due_by(const struct events *events, int64_t time_ps)
{
    return events->count && events_next_ps(events) <= time_ps
               ? events->queue[events->count - 1].event
               : NULL;
}

/* The queue must not be empty. */
static inline void events_fire_next(struct events *events)
{
    struct queued_event next = events->queue[--events->count];
    next.event->pending = false;
    events->now_ps = next.due_ps;
    next.event->fire(next.event->owner);
}

/* Fires what is due up to and including `time_ps`, and leaves the clock there. */
static inline void events_run_until(struct events *events, int64_t time_ps)
{
    while (events_due_by(events, time_ps))
        events_fire_next(events);
    events->now_ps = time_ps;
}
