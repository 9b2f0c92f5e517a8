#include "stage/line.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include "bench_api/stage_port.h"

struct line {
    const struct stage_port *bench; /* or NULL */
    struct sp_port *port;           /* or NULL, for a pseudo-terminal */
    int descriptor;
};

static const struct stage_port *find_virtual_stage(void)
{
    return dlsym(RTLD_DEFAULT, STAGE_PORT_SYMBOL);
}

void line_place_virtual_head(int row, int column)
{
    if (find_virtual_stage())
        find_virtual_stage()->place_by_hand(row, column);
}

static bool fail_to_open(int cause, GError **error)
{
    return fail(error, ERROR_RIG, "cannot open its port: %s%s", g_strerror(cause),
                cause == EACCES   ? "; join the group dialout, and log in again"
                : cause == ENOENT ? "; check its cable, and look in /dev/serial/by-id"
                                  : "");
}

static bool open_serial_port(struct line *line, const char *path, int baud, GError **error)
{
    if (sp_get_port_by_name(path, &line->port) != SP_OK)
        return fail(error, ERROR_RIG, "that is no serial port; look in /dev/serial/by-id");
    struct sp_port *port = line->port;
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK)
        return fail_to_open(sp_last_error_code(), error);
    /* Some controllers send nothing until DTR is on, and it resets others. */
    return (sp_get_port_handle(port, &line->descriptor) == SP_OK &&
            sp_set_baudrate(port, baud) == SP_OK && sp_set_bits(port, 8) == SP_OK &&
            sp_set_parity(port, SP_PARITY_NONE) == SP_OK && sp_set_stopbits(port, 1) == SP_OK &&
            sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK &&
            sp_set_dtr(port, SP_DTR_ON) == SP_OK) ||
           fail(error, ERROR_RIG, "its port does not take %d baud, 8N1", baud);
}

/* libserialport takes only ports that have hardware, and bridges such as socat's have none. */
static bool open_pseudo_terminal(struct line *line, const char *path, GError **error)
{
    struct termios settings;
    line->descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (line->descriptor < 0 || tcgetattr(line->descriptor, &settings) != 0)
        return fail_to_open(errno, error);
    cfmakeraw(&settings);
    return tcsetattr(line->descriptor, TCSANOW, &settings) == 0 || fail_to_open(errno, error);
}

static bool open_port(struct line *line, const char *name, int baud, GError **error)
{
    char path[PATH_MAX];
    if (!realpath(name, path))
        return fail_to_open(errno, error);
    return (g_str_has_prefix(path, "/dev/pts/") ? open_pseudo_terminal(line, path, error)
                                                : open_serial_port(line, path, baud, error)) &&
           (flock(line->descriptor, LOCK_EX | LOCK_NB) == 0 ||
            fail(error, ERROR_RIG, "another program is using its port"));
}

struct line *line_open(const char *port, int baud, GError **error)
{
    struct line *line = g_new(struct line, 1);
    *line = (struct line){.bench = port ? NULL : find_virtual_stage(), .descriptor = -1};
    if (line->bench)
        line->bench->open();
    else if (port ? !open_port(line, port, baud, error)
                  : !fail(error, ERROR_RIG, "it needs the virtual bench"))
        g_clear_pointer(&line, line_close);
    return line;
}

void line_close(struct line *line)
{
    if (line && line->port) {
        sp_close(line->port);
        sp_free_port(line->port);
    } else if (line && line->descriptor >= 0) {
        close(line->descriptor);
    }
    g_free(line);
}

static bool fail_lost(GError **error)
{
    return fail(error, ERROR_RIG, "its port is gone; check its cable and its power");
}

/* One command is out at a time, so the kernel always has room for it. */
bool line_write(struct line *line, const char *text, GError **error)
{
    size_t size = strlen(text);
    if (line->bench) {
        line->bench->write(text, size);
        return true;
    }
    ssize_t written = line->port ? sp_nonblocking_write(line->port, text, size)
                                 : write(line->descriptor, text, size);
    return written == (ssize_t)size || fail_lost(error);
}

bool line_read(struct line *line, GString *input, int timeout_ms, GError **error)
{
    char bytes[256];
    ssize_t count = 0;
    if (line->bench) {
        count = (ssize_t)line->bench->read(bytes, sizeof bytes);
    } else if (poll(&(struct pollfd){line->descriptor, POLLIN, 0}, 1, timeout_ms) > 0) {
        count = line->port ? sp_nonblocking_read(line->port, bytes, sizeof bytes)
                           : read(line->descriptor, bytes, sizeof bytes);
        if (count <= 0)
            return fail_lost(error);
    }
    g_string_append_len(input, bytes, count);
    return true;
}
