#include "scope/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scope/sources.h"

enum {
    HEAD_BYTES = 12,
    MOST_PIPED_GIB = 8,
};

typedef bool binary_source(int descriptor, struct parts *parts, GError **error);

static binary_source *find_binary_source(const char *head, size_t size)
{
    /* Lossy formats are left out: they do not keep a waveform's shape. */
    static const struct {
        char start[5], at_eight[5];
        binary_source *read;
    } kinds[] = {{"RIFF", "WAVE", sound_source_read},     {"RIFX", "WAVE", sound_source_read},
                 {"RF64", "WAVE", sound_source_read},     {"FORM", "AIF", sound_source_read},
                 {"riff", "\xa5\xd6", sound_source_read}, {"fLaC", "", sound_source_read},
                 {"PK\3\4", "", sigrok_source_read}};
    for (size_t i = 0; size == HEAD_BYTES && i < G_N_ELEMENTS(kinds); i++)
        if (memcmp(head, kinds[i].start, 4) == 0 &&
            memcmp(head + 8, kinds[i].at_eight, strlen(kinds[i].at_eight)) == 0)
            return kinds[i].read;
    return NULL;
}

/* What comes through a pipe is stored first. Returns -1 on failure. */
static int open_seekable(FILE *stream, const char *name, GError **error)
{
    struct stat status;
    bool regular = fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode);
    FILE *copy = regular ? NULL : tmpfile();
    bool whole = regular || copy;
    char block[BUFSIZ];
    for (size_t total = 0; copy && whole && !feof(stream);) {
        size_t size = fread(block, 1, sizeof block, stream);
        total += size;
        errno = total >> 30 < MOST_PIPED_GIB ? errno : EFBIG;
        whole =
            total >> 30 < MOST_PIPED_GIB && !ferror(stream) && fwrite(block, 1, size, copy) == size;
    }
    int descriptor = whole && (!copy || fflush(copy) == 0)
                         ? fcntl(fileno(copy ? copy : stream), F_DUPFD_CLOEXEC, 0)
                         : -1;
    if (descriptor < 0)
        (void)fail(error, ERROR_OUTPUT, "%s: cannot store it: %s", name, g_strerror(errno));
    if (copy)
        fclose(copy);
    if (descriptor >= 0)
        lseek(descriptor, 0, SEEK_SET);
    return descriptor;
}

static bool read_source(FILE *stream, struct parts *parts, GError **error)
{
    char head[HEAD_BYTES];
    size_t size = fread(head, 1, sizeof head, stream);
    for (size_t i = size; i-- > 0;)
        ungetc((unsigned char)head[i], stream); /* glibc takes back any number */
    binary_source *read_binary = find_binary_source(head, size);
    if (!read_binary)
        return text_source_read(stream, parts, error);
    int descriptor = open_seekable(stream, parts->name, error);
    return descriptor >= 0 && read_binary(descriptor, parts, error);
}

struct capture *capture_read(FILE *stream, const char *name, const struct capture_options *options,
                             GError **error)
{
    g_autoptr(Capture) capture = g_new0(struct capture, 1);
    capture->warnings = g_ptr_array_new_with_free_func(g_free);
    struct parts parts = parts_start(name, options, capture);
    GError *cause = NULL;
    bool read = read_source(stream, &parts, &cause) && parts_finish(&parts, &cause);
    parts_clear(&parts);
    if (read)
        return g_steal_pointer(&capture);
    g_propagate_error(error, cause);
    return NULL;
}

void capture_free(struct capture *capture)
{
    g_free(capture->column_name);
    g_free(capture->time_base);
    g_ptr_array_unref(capture->warnings);
    g_free(capture);
}
