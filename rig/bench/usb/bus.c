#include "bench/usb/bus.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/host_clock.h"

/* Stands in for "no timeout", since nothing else could end a wait that the host is blocked in. */
enum {
    LONGEST_TIMEOUT_MS = 60000
};

#define SYSTEM_CALL_NS 10000       /* assumed: what submitting or waiting costs a real host */
#define SHORTEST_WAIT_PS PS_PER_US /* so that a program which only polls gets somewhere */

static GRecMutex lock;
static unsigned users;
static pid_t owner; /* a forked child must not finish its parent's traces */

static bool begin_call(void)
{
    host_clock_enter_bench();
    g_rec_mutex_lock(&lock);
    if (bench_is_running())
        bench_charge_host();
    return true;
}

static void end_call(const bool *begun G_GNUC_UNUSED)
{
    g_rec_mutex_unlock(&lock);
    host_clock_leave_bench();
}

/* Until the end of the block, the time is the bench's and no other thread's call runs. */
#define HOLD_LOCK() __attribute__((cleanup(end_call))) G_GNUC_UNUSED bool begun = begin_call()

static void stop_at_exit(void)
{
    if (owner != getpid())
        return;
    HOLD_LOCK();
    if (users > 0) {
        users = 0;
        bench_stop();
    }
}

int bus_enter(void)
{
    HOLD_LOCK();
    if (users == 0) {
        g_autoptr(GError) error = NULL;
        if (!bench_start(&error)) {
            /* libusb's interface carries only a number. */
            fprintf(stderr, "pixelrig: %s\n", error->message);
            return LIBUSB_ERROR_OTHER;
        }
        if (!owner)
            atexit(stop_at_exit);
        owner = getpid();
    }
    users++;
    return 0;
}

void bus_leave(void)
{
    HOLD_LOCK();
    if (users > 0 && --users == 0)
        bench_stop();
}

size_t bus_list(struct bench_adapter *found[BENCH_ADAPTERS])
{
    HOLD_LOCK();
    size_t count = 0;
    for (enum bench_adapter_index i = 0; i < BENCH_ADAPTERS; i++)
        if (bench_adapter(i)->present)
            found[count++] = bench_adapter(i);
    return count;
}

int bus_open(struct bench_adapter *adapter, struct bus_handle **handle)
{
    HOLD_LOCK();
    if (!adapter->present)
        return LIBUSB_ERROR_NO_DEVICE;
    if (adapter->forbidden)
        return LIBUSB_ERROR_ACCESS;
    *handle = g_new0(struct bus_handle, 1);
    (*handle)->adapter = adapter;
    return 0;
}

void bus_close(struct bus_handle *handle)
{
    for (int interface = 0; handle && interface < FT2232H_CHANNELS; interface++)
        bus_release(handle, interface);
    g_free(handle);
}

int bus_reset(struct bus_handle *handle)
{
    HOLD_LOCK();
    if (!handle->adapter->present)
        return LIBUSB_ERROR_NOT_FOUND;
    ft2232h_reset(&handle->adapter->chip);
    return 0;
}

static int check_interface(const struct bus_handle *handle, int interface)
{
    if (!handle->adapter->present)
        return LIBUSB_ERROR_NO_DEVICE;
    return interface >= 0 && interface < descriptors_configuration.bNumInterfaces
               ? 0
               : LIBUSB_ERROR_NOT_FOUND;
}

int bus_claim(struct bus_handle *handle, int interface)
{
    HOLD_LOCK();
    struct bench_adapter *adapter = handle->adapter;
    int status = check_interface(handle, interface);
    if (status < 0 || adapter->claimed_by[interface] == handle)
        return status;
    if (adapter->busy || adapter->claimed_by[interface] ||
        (adapter->kernel_driver[interface] && !handle->auto_detach))
        return LIBUSB_ERROR_BUSY;
    adapter->kernel_driver[interface] = false;
    adapter->claimed_by[interface] = handle;
    return 0;
}

int bus_release(struct bus_handle *handle, int interface)
{
    HOLD_LOCK();
    int status = check_interface(handle, interface);
    if (status < 0)
        return status;
    if (handle->adapter->claimed_by[interface] != handle)
        return LIBUSB_ERROR_NOT_FOUND;
    transfer_end_all(handle->adapter, (enum virtual_rig_channel)interface,
                     LIBUSB_ERROR_INTERRUPTED);
    handle->adapter->claimed_by[interface] = NULL;
    handle->adapter->kernel_driver[interface] = handle->auto_detach;
    return 0;
}

int bus_driver_active(struct bus_handle *handle, int interface)
{
    HOLD_LOCK();
    int status = check_interface(handle, interface);
    return status < 0 ? status : handle->adapter->kernel_driver[interface];
}

int bus_detach_driver(struct bus_handle *handle, int interface)
{
    HOLD_LOCK();
    int active = bus_driver_active(handle, interface);
    if (active <= 0)
        return active < 0 ? active : LIBUSB_ERROR_NOT_FOUND;
    handle->adapter->kernel_driver[interface] = false;
    return 0;
}

int bus_attach_driver(struct bus_handle *handle, int interface)
{
    HOLD_LOCK();
    int active = bus_driver_active(handle, interface);
    if (active < 0)
        return active;
    if (active || handle->adapter->busy || handle->adapter->claimed_by[interface])
        return LIBUSB_ERROR_BUSY;
    handle->adapter->kernel_driver[interface] = true;
    return 0;
}

int bus_control(struct bus_handle *handle, uint8_t type, uint8_t request, uint16_t value,
                uint16_t index, uint8_t *data, uint16_t size)
{
    HOLD_LOCK();
    host_clock_add_ns(SYSTEM_CALL_NS);
    if (handle->adapter->present)
        bench_wait(bench_now_ps() + BENCH_TURNAROUND_PS, NULL, NULL);
    if (!handle->adapter->present)
        return LIBUSB_ERROR_NO_DEVICE;
    return transfer_control(handle->adapter, type, request, value, index, data, size);
}

int bus_string(struct bus_handle *handle, uint8_t index, char *text, size_t size)
{
    if (index == 0 || size == 0)
        return LIBUSB_ERROR_INVALID_PARAM;
    uint8_t bytes[DESCRIPTOR_MAX_BYTES];
    int count = bus_control(handle, LIBUSB_ENDPOINT_IN, LIBUSB_REQUEST_GET_DESCRIPTOR,
                            (uint16_t)(LIBUSB_DT_STRING << 8 | index), 0, bytes, sizeof bytes);
    if (count < 0)
        return count;
    size_t length = 0;
    for (int i = 2; i < count && length + 1 < size; i += 2)
        text[length++] = (char)bytes[i];
    text[length] = '\0';
    return (int)length;
}

static int submit(struct bus_handle *handle, struct transfer *transfer, uint8_t endpoint,
                  unsigned timeout_ms)
{
    if (endpoint != 0x81 && endpoint != 0x02 && endpoint != 0x83 && endpoint != 0x04)
        return LIBUSB_ERROR_NOT_FOUND;
    transfer->adapter = handle->adapter;
    transfer->channel = endpoint == 0x81 || endpoint == 0x02 ? CHANNEL_A : CHANNEL_B;
    transfer->in = endpoint & LIBUSB_ENDPOINT_IN;
    /* Linux claims a free interface for a program that forgot to. */
    int status = bus_claim(handle, (int)transfer->channel);
    if (status < 0)
        return status;
    host_clock_add_ns(SYSTEM_CALL_NS);
    transfer_submit(transfer, bench_now_ps() + BENCH_TURNAROUND_PS,
                    timeout_ms ? MIN(timeout_ms, LONGEST_TIMEOUT_MS) * (1000 * PS_PER_US)
                               : PS_NEVER);
    return 0;
}

static bool has_ended(const void *transfer)
{
    return !((const struct transfer *)transfer)->pending;
}

int bus_bulk(struct bus_handle *handle, uint8_t endpoint, uint8_t *data, size_t size, size_t *moved,
             unsigned timeout_ms)
{
    HOLD_LOCK();
    struct transfer transfer = {.size = size};
    transfer.data = data;
    int status = submit(handle, &transfer, endpoint, timeout_ms ? timeout_ms : LONGEST_TIMEOUT_MS);
    if (status == 0)
        bench_wait(bench_now_ps() + 2 * LONGEST_TIMEOUT_MS * (1000 * PS_PER_US), has_ended,
                   &transfer);
    if (transfer.pending) /* behind one that has no timeout */
        transfer_end(&transfer, LIBUSB_ERROR_TIMEOUT);
    *moved = transfer.moved;
    return status < 0 ? status : transfer.status;
}

int bus_submit(struct bus_handle *handle, struct transfer *transfer, uint8_t endpoint,
               uint8_t *data, size_t size, unsigned timeout_ms)
{
    HOLD_LOCK();
    *transfer = (struct transfer){.size = size, .asynchronous = true};
    transfer->data = data;
    return submit(handle, transfer, endpoint, timeout_ms);
}

void bus_report(struct bus_handle *handle, struct transfer *transfer, int result)
{
    HOLD_LOCK();
    *transfer = (struct transfer){
        .adapter = handle->adapter, .moved = (size_t)MAX(result, 0), .asynchronous = true};
    transfer_end(transfer, MIN(result, 0));
}

int bus_cancel(struct transfer *transfer)
{
    HOLD_LOCK();
    if (!transfer->pending)
        return LIBUSB_ERROR_NOT_FOUND;
    transfer_end(transfer, LIBUSB_ERROR_INTERRUPTED);
    return 0;
}

void bus_forget(struct transfer *transfer)
{
    HOLD_LOCK();
    bus_cancel(transfer);
    if (transfer->link.data)
        g_queue_unlink(&transfer->adapter->finished, &transfer->link);
}

static size_t count_finished(void)
{
    return bench_adapter(ADAPTER_WIRED)->finished.length +
           bench_adapter(ADAPTER_SECOND)->finished.length;
}

static bool any_finished(const void *context G_GNUC_UNUSED)
{
    return count_finished() > 0;
}

size_t bus_wait(int64_t timeout_ps)
{
    HOLD_LOCK();
    host_clock_add_ns(SYSTEM_CALL_NS);
    if (bench_is_running())
        bench_wait(bench_now_ps() + MAX(timeout_ps, SHORTEST_WAIT_PS), any_finished, NULL);
    return count_finished();
}

struct transfer *bus_reap(void)
{
    HOLD_LOCK();
    for (enum bench_adapter_index i = 0; i < BENCH_ADAPTERS; i++) {
        GList *link = g_queue_pop_head_link(&bench_adapter(i)->finished);
        if (link)
            return g_steal_pointer(&link->data);
    }
    return NULL;
}
