/* Waiting for PostgreSQL, but never past a deadline. libpq's own calls would wait for ever, so the
 * connection is nonblocking, and these do the waiting. */
#ifndef IB_BINDING_PQ_WAIT_H
#define IB_BINDING_PQ_WAIT_H

#include <libpq-fe.h>

typedef enum { IB_PQ_READY, IB_PQ_LOST, IB_PQ_LATE } ib_pq_wait;

/* Seconds on the clock that deadlines are given in. */
double ib_pq_now(void);

/* Sends all that is queued, and waits until PQgetResult will not block. */
ib_pq_wait ib_pq_await(PGconn *db, double deadline);

/* Asks the server to stop what this connection is running, and waits only briefly for that. */
void ib_pq_cancel(PGconn *db);

#endif
