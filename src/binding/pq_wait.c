#include "binding/pq_wait.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

enum { MAX_CANCELLING = 16, CANCEL_WAIT_MILLISECONDS = 100, LONGEST_POLL_SECONDS = 60 };

double ib_pq_now(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

ib_pq_wait ib_pq_await(PGconn *db, double deadline) {
    for (;;) {
        int unsent = PQflush(db);
        if (unsent < 0) {
            return IB_PQ_LOST;
        }
        if (!unsent && !PQisBusy(db)) {
            return IB_PQ_READY;
        }
        double left = deadline - ib_pq_now();
        if (left <= 0) {
            return IB_PQ_LATE;
        }
        struct pollfd socket = {.fd = PQsocket(db), .events = unsent ? POLLIN | POLLOUT : POLLIN};
        int milliseconds =
            (int)(1000 * (left < LONGEST_POLL_SECONDS ? left : LONGEST_POLL_SECONDS));
        if ((poll(&socket, 1, milliseconds + 1) < 0 && errno != EINTR) || !PQconsumeInput(db)) {
            return IB_PQ_LOST;
        }
    }
}

/* PQcancel has no deadline either, and no nonblocking form before libpq 17. So it runs on a thread
 * of its own, which may outlive its caller; the Makefile keeps this module from being unloaded. */
static atomic_int cancelling;

static void *send_cancel(void *request) {
    char message[256];
    (void)PQcancel(request, message, sizeof message);
    PQfreeCancel(request);
    cancelling--;
    return NULL;
}

void ib_pq_cancel(PGconn *db) {
    PGcancel *request = PQgetCancel(db);
    pthread_t thread;
    int before = cancelling++;
    if (!request || before >= MAX_CANCELLING ||
        pthread_create(&thread, NULL, send_cancel, request) != 0) {
        cancelling--;
        PQfreeCancel(request);
        return;
    }
    pthread_detach(thread);
    /* A pooler passes the request on only while the connection is still open. */
    for (int waited = 0; waited < CANCEL_WAIT_MILLISECONDS && cancelling > before; waited++) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
}
