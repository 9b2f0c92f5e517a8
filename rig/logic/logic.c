/* Opens a capture, and tells its format from how it starts. */
#include "logic/logic.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/stop.h"
#include "logic/format.h"

enum {
    HEAD_BYTES = 8,
    BLOCK_BYTES = 65536,
    CHANGES_TO_INFER_FROM = 4096,
    MOST_LEADING_LINES = 100000,
};

/* Files that people will try, and what to do with each. */
static const struct {
    const char *start, *advice;
} other_formats[] = {
    {"<SALEAE>", "this is Saleae's binary export; export the raw data as CSV"},
    {"\x1f\x8b", "this is compressed with gzip; unpack it, or pipe it through zcat"},
};

/* Fills the buffer, unless the file ends first. */
static bool read_bytes(struct logic_reader *reader, char *buffer, size_t wanted, size_t *size,
                       GError **error)
{
    for (*size = 0; *size < wanted;) {
        if (!stop_check(error))
            return false;
        ssize_t got = read(reader->descriptor, buffer + *size, wanted - *size);
        if (got < 0 && errno != EINTR)
            return logic_fail(reader, error, "cannot read it: %s", g_strerror(errno));
        if (got == 0)
            break;
        *size += (size_t)MAX(got, 0);
    }
    return true;
}

static bool copy_pipe(struct logic_reader *reader, FILE *copy, const char *head, GError **error)
{
    g_autofree char *block = g_malloc(BLOCK_BYTES);
    memcpy(block, head, HEAD_BYTES);
    uint64_t total = 0;
    for (size_t size = HEAD_BYTES; size > 0;) {
        total += size;
        if (total > (uint64_t)LOGIC_MAX_PIPED_GIB << 30)
            return logic_fail(reader, error, "past the limit of %d GiB for an archive on a pipe",
                              LOGIC_MAX_PIPED_GIB);
        if (fwrite(block, 1, size, copy) != size || fflush(copy) != 0)
            return fail(error, ERROR_OUTPUT, "cannot store %s: %s", reader->name,
                        g_strerror(errno));
        if (!read_bytes(reader, block, BLOCK_BYTES, &size, error))
            return false;
    }
    return true;
}

/* An archive's directory is at its end, so it cannot be read as it flows. */
static bool store_pipe(struct logic_reader *reader, const char *head, GError **error)
{
    FILE *copy = tmpfile();
    if (!copy)
        return fail(error, ERROR_OUTPUT, "cannot store %s: %s", reader->name, g_strerror(errno));
    bool copied = copy_pipe(reader, copy, head, error);
    close(reader->descriptor);
    reader->descriptor = fcntl(fileno(copy), F_DUPFD_CLOEXEC, 0);
    fclose(copy);
    return copied;
}

static bool fail_analog(const struct logic_reader *reader, GError **error)
{
    return fail(error, ERROR_INPUT,
                "%s: it has no digital channel, and analog ones cannot be replayed; record the "
                "pins as digital channels",
                reader->name);
}

static bool choose_text_format(struct logic_reader *reader, GError **error)
{
    bool analog = false;
    for (int i = 0; i < MOST_LEADING_LINES; i++) {
        g_autoptr(GError) flaw = NULL;
        if (!logic_read_line(reader, &flaw)) {
            if (!flaw && !analog)
                return fail(error, ERROR_INPUT, "%s: the capture is empty", reader->name);
            if (flaw && !error_is(flaw, ERROR_INPUT)) {
                g_propagate_error(error, g_steal_pointer(&flaw));
                return false;
            }
            break;
        }
        const char *text = reader->line + strspn(reader->line, " \t");
        analog |= strstr(text, " V") && logic_is_sigrok_aside(text);
        if (!*text || logic_is_sigrok_aside(text))
            continue;
        if (analog && *text == '#') /* all that sigrok-cli writes of a VCD with no channel */
            break;
        reader->format = *text == '$'                           ? &logic_vcd
                         : g_str_has_prefix(text, "libsigrok ") ? &logic_sigrok_bits
                                                                : &logic_csv;
        return true;
    }
    if (analog)
        return fail_analog(reader, error);
    return fail(error, ERROR_INPUT,
                "%s: this is no sigrok session, VCD or CSV; from sigrok-cli, ask for -O bits",
                reader->name);
}

static bool choose_format(struct logic_reader *reader, bool piped, GError **error)
{
    char head[HEAD_BYTES + 1] = "";
    size_t size = 0;
    if (!read_bytes(reader, head, HEAD_BYTES, &size, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(other_formats); i++)
        if (g_str_has_prefix(head, other_formats[i].start))
            return logic_fail(reader, error, "%s", other_formats[i].advice);
    if (g_str_has_prefix(head, "PK\3\4") || g_str_has_prefix(head, "PK\5\6")) {
        reader->format = &logic_sigrok_session;
        return !piped || store_pipe(reader, head, error);
    }
    reader->lines = lines_new_live(reader->descriptor, head, size, reader->name);
    return choose_text_format(reader, error);
}

static bool start(struct logic_reader *reader, GError **error)
{
    struct stat status;
    if (reader->descriptor < 0 || fstat(reader->descriptor, &status) != 0)
        return logic_fail(reader, error, "cannot open it: %s", g_strerror(errno));
    if (isatty(reader->descriptor))
        return logic_fail(reader, error, "this is a terminal; pipe a capture in, or name a file");
    bool piped = !S_ISREG(status.st_mode);
    if (!choose_format(reader, piped, error) || !reader->format->open(reader, error))
        return false;
    if (reader->channel_names->len == 0)
        return fail_analog(reader, error);
    if (!piped)
        logic_read_ahead(reader, reader->stated_period_ps > 0 ? 1 : CHANGES_TO_INFER_FROM);
    if (!reader->flaw)
        return true;
    g_propagate_error(error, g_steal_pointer(&reader->flaw));
    return false;
}

struct logic_reader *logic_open(const char *path, GError **error)
{
    g_autoptr(LogicReader) reader = g_new0(struct logic_reader, 1);
    bool standard_input = g_str_equal(path, "-");
    reader->name = g_strdup(standard_input ? "standard input" : path);
    reader->channel_names = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    memset(reader->levels, LOGIC_UNKNOWN, sizeof reader->levels);
    memset(reader->queued_levels, LOGIC_UNKNOWN, sizeof reader->queued_levels);
    reader->descriptor =
        standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    GError *flaw = NULL;
    if (start(reader, &flaw))
        return g_steal_pointer(&reader);
    g_propagate_error(error, flaw);
    return NULL;
}

void logic_close(struct logic_reader *reader)
{
    if (reader->state)
        reader->format->close(reader->state);
    if (reader->lines)
        lines_free(reader->lines);
    if (reader->descriptor >= 0)
        close(reader->descriptor);
    g_clear_error(&reader->flaw);
    g_ptr_array_unref(reader->channel_names);
    g_free(reader->queue);
    g_free(reader->name);
    g_free(reader);
}

const char *logic_format_name(const struct logic_reader *reader)
{
    return reader->format->name;
}
