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

struct pool {
    const struct workers *workers;
    struct worker *processes;
    size_t next;
    bool may_start_more;
};

static _Noreturn void worker_main(const struct workers *workers, int socket, pid_t parent)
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

static bool start_worker(const struct workers *workers, struct worker *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    pid_t parent = getpid();
    fflush(NULL);
    pid_t pid = fork();
    if (pid == 0) {
        close(ends[0]);
        worker_main(workers, ends[1], parent);
    }
    close(ends[1]);
    if (pid < 0)
        close(ends[0]);
    else
        *worker = (struct worker){pid, ends[0], .text = g_string_new(NULL)};
    return pid > 0;
}

/* Later workers hold copies of the socket, so closing it would not be enough. */
static void stop_worker(struct worker *worker)
{
    shutdown(worker->socket, SHUT_RDWR);
    close(worker->socket);
    while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    g_string_free(worker->text, TRUE);
    *worker = (struct worker){0};
}

static bool has_work(const struct pool *pool)
{
    return pool->may_start_more && pool->next < pool->workers->tasks && !stop_signal();
}

static bool is_busy(const struct pool *pool)
{
    for (int i = 0; i < pool->workers->at_once; i++)
        if (pool->processes[i].busy)
            return true;
    return false;
}

static void finish(struct pool *pool, size_t task, struct result *result)
{
    pool->may_start_more =
        pool->workers->finished(pool->workers->owner, task, result) && pool->may_start_more;
}

/* Where no process can be had, the task runs in this one. */
static void give_task(struct pool *pool, struct worker *worker)
{
    const struct workers *workers = pool->workers;
    size_t task = pool->next++;
    workers->starting(workers->owner, task);
    if (workers->at_once == 1 || (!worker->pid && !start_worker(workers, worker))) {
        finish(pool, task, workers->run(workers->owner, task));
        return;
    }
    worker->busy = true;
    worker->task = task;
    send(worker->socket, &task, sizeof task, MSG_NOSIGNAL); /* a dead worker shows when read */
}

static void read_result(struct pool *pool, struct worker *worker)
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
        stop_worker(worker);
    else if (has_work(pool))
        give_task(pool, worker); /* so that it does not wait while the result is stored */
    finish(pool, task, result_parse(text));
}

static void wait_for_results(struct pool *pool)
{
    int count = pool->workers->at_once;
    g_autofree struct pollfd *polls = g_new(struct pollfd, (gsize)count);
    for (int i = 0; i < count; i++) {
        const struct worker *worker = &pool->processes[i];
        polls[i] = (struct pollfd){worker->busy ? worker->socket : -1, POLLIN, 0};
        if (worker->busy && stop_signal())
            kill(worker->pid, stop_signal());
    }
    poll(polls, (nfds_t)count, POLL_MS);
    for (int i = 0; i < count; i++)
        if (polls[i].revents)
            read_result(pool, &pool->processes[i]);
}

void workers_run(const struct workers *workers)
{
    g_autofree struct worker *processes = g_new0(struct worker, (gsize)workers->at_once);
    struct pool pool = {workers, processes, .may_start_more = true};
    while (is_busy(&pool) || has_work(&pool)) {
        for (int i = 0; i < workers->at_once && has_work(&pool); i++)
            if (!processes[i].busy)
                give_task(&pool, &processes[i]);
        if (is_busy(&pool))
            wait_for_results(&pool);
    }
    for (int i = 0; i < workers->at_once; i++)
        if (processes[i].pid)
            stop_worker(&processes[i]);
}
