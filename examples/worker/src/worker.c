#include <execinfo.h>
#include <pthread.h>
#include <stdlib.h>
#include <worker.h>

void *allocate(size_t size);

struct worker {
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    void (*job)(void *), *argument;
    int stopping;
    void *submitter[4]; /* for the debugger */
};

static void *serve(void *self) {
    struct worker *worker = self;
    pthread_mutex_lock(&worker->mutex);
    while (worker->job || !worker->stopping) {
        if (!worker->job) {
            pthread_cond_wait(&worker->changed, &worker->mutex);
            continue;
        }
        pthread_mutex_unlock(&worker->mutex);
        worker->job(worker->argument);
        pthread_mutex_lock(&worker->mutex);
        worker->job = NULL;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->mutex);
    return NULL;
}

struct worker *worker_start(void) {
    struct worker *worker = allocate(sizeof *worker);
    pthread_mutex_init(&worker->mutex, NULL);
    pthread_cond_init(&worker->changed, NULL);
    if (pthread_create(&worker->thread, NULL, serve, worker)) abort();
    return worker;
}

static void lock_when_idle(struct worker *worker) {
    pthread_mutex_lock(&worker->mutex);
    while (worker->job) pthread_cond_wait(&worker->changed, &worker->mutex);
}

void worker_submit(struct worker *worker, void (*job)(void *), void *argument) {
    lock_when_idle(worker);
    worker->job = job;
    worker->argument = argument;
    backtrace(worker->submitter, 4);
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->mutex);
}

void worker_wait(struct worker *worker) {
    lock_when_idle(worker);
    pthread_mutex_unlock(&worker->mutex);
}

void worker_stop(struct worker *worker) {
    pthread_mutex_lock(&worker->mutex);
    worker->stopping = 1;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->mutex);
    pthread_join(worker->thread, NULL);
    free(worker);
}
