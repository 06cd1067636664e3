#include <assert.h>
#include <worker.h>

static void count(void *counter) { ++*(int *)counter; }

int main(void) {
    int counter = 0;
    struct worker *worker = worker_start();
    worker_submit(worker, count, &counter);
    worker_submit(worker, count, &counter);
#ifndef MISUSE
    worker_wait(worker);
#endif
    assert(counter == 2);
    worker_stop(worker);
}
