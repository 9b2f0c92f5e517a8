#include "suite/workers.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/stop.h"

/* A signal may come just before poll() does; this bounds how long it then goes unnoticed. */
enum {
    POLL_MS = 100
};

/*
 * A worker reads a task's number from its socket and answers with one line of JSON, until the
 * socket is shut. It lives through many tasks, because a new process spends long in page faults.
 */
struct worker {
    pid_t pid; /* 0 while there is no process */
    int socket;
    bool busy;
    size_t task;
    GString *text;
};

struct crew {
    const struct workers *workers;
    struct worker *members;
    size_t next;
    bool wanted;
};

static _Noreturn void be_worker(const struct workers *workers, int socket, pid_t parent)
{
    /* No worker may go on driving a bench for a program that is gone. */
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    FILE *stream = fdopen(socket, "w");
    sigset_t all;
    sigfillset(&all);
    size_t task = 0;
    while (stream && getppid() == parent &&
           recv(socket, &task, sizeof task, MSG_WAITALL) == (ssize_t)sizeof task) {
        g_autoptr(Result) result = workers->run(workers->owner, task);
        g_autofree char *line = result_serialise(result);
        sigset_t usual;
        sigprocmask(SIG_BLOCK, &all, &usual); /* the result must get out whole */
        if (fputs(line, stream) == EOF || fflush(stream) != 0)
            break;
        sigprocmask(SIG_SETMASK, &usual, NULL);
    }
    _exit(0);
}

static bool hire(const struct workers *workers, struct worker *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    pid_t parent = getpid();
    fflush(NULL);
    pid_t pid = fork();
    if (pid == 0) {
        close(ends[0]);
        be_worker(workers, ends[1], parent);
    }
    close(ends[1]);
    if (pid < 0)
        close(ends[0]);
    else
        *worker = (struct worker){pid, ends[0], .text = g_string_new(NULL)};
    return pid > 0;
}

/* Later workers hold copies of the socket, so closing it would not be enough. */
static void dismiss(struct worker *worker)
{
    shutdown(worker->socket, SHUT_RDWR);
    close(worker->socket);
    while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    g_string_free(worker->text, TRUE);
    *worker = (struct worker){0};
}

static bool has_work(const struct crew *crew)
{
    return crew->wanted && crew->next < crew->workers->tasks && !stop_signal();
}

static bool is_busy(const struct crew *crew)
{
    for (int i = 0; i < crew->workers->at_once; i++)
        if (crew->members[i].busy)
            return true;
    return false;
}

static void finish(struct crew *crew, size_t task, struct result *result)
{
    crew->wanted = crew->workers->finished(crew->workers->owner, task, result) && crew->wanted;
}

/* Where no process can be had, the task runs in this one. */
static void give_task(struct crew *crew, struct worker *worker)
{
    const struct workers *workers = crew->workers;
    size_t task = crew->next++;
    workers->starting(workers->owner, task);
    if (workers->at_once == 1 || (!worker->pid && !hire(workers, worker))) {
        finish(crew, task, workers->run(workers->owner, task));
        return;
    }
    worker->busy = true;
    worker->task = task;
    send(worker->socket, &task, sizeof task, MSG_NOSIGNAL); /* a dead worker shows when read */
}

static void listen_to(struct crew *crew, struct worker *worker)
{
    char block[16384];
    ssize_t count = read(worker->socket, block, sizeof block);
    if (count > 0)
        g_string_append_len(worker->text, block, count);
    if (count > 0 ? block[count - 1] != '\n' : count < 0 && errno == EINTR)
        return;

    size_t task = worker->task;
    g_autofree char *text = g_strdup(worker->text->str);
    g_string_truncate(worker->text, 0);
    worker->busy = false;
    if (count <= 0)
        dismiss(worker);
    else if (has_work(crew))
        give_task(crew, worker); /* so that it does not wait while the result is stored */
    finish(crew, task, result_parse(text));
}

static void wait_for_results(struct crew *crew)
{
    int count = crew->workers->at_once;
    g_autofree struct pollfd *polls = g_new(struct pollfd, (gsize)count);
    for (int i = 0; i < count; i++) {
        const struct worker *worker = &crew->members[i];
        polls[i] = (struct pollfd){worker->busy ? worker->socket : -1, POLLIN, 0};
        if (worker->busy && stop_signal())
            kill(worker->pid, stop_signal());
    }
    poll(polls, (nfds_t)count, POLL_MS);
    for (int i = 0; i < count; i++)
        if (polls[i].revents)
            listen_to(crew, &crew->members[i]);
}

void workers_run(const struct workers *workers)
{
    g_autofree struct worker *members = g_new0(struct worker, (gsize)workers->at_once);
    struct crew crew = {workers, members, .wanted = true};
    while (is_busy(&crew) || has_work(&crew)) {
        for (int i = 0; i < workers->at_once && has_work(&crew); i++)
            if (!members[i].busy)
                give_task(&crew, &members[i]);
        if (is_busy(&crew))
            wait_for_results(&crew);
    }
    for (int i = 0; i < workers->at_once; i++)
        if (members[i].pid)
            dismiss(&members[i]);
}
