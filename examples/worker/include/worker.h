/* A thread that runs jobs in the background, one at a time. */
#pragma once

struct worker *worker_start(void);
/* Returns once the worker has accepted the job, which may be before it has run. */
void worker_submit(struct worker *worker, void (*job)(void *), void *argument);
/* Returns once every job has run. */
void worker_wait(struct worker *worker);
void worker_stop(struct worker *worker);
