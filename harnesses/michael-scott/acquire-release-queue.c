// The lock-free queue of Michael and Scott with the memory orders that it needs. Every pointer to a node is released
// where it is stored and acquired where it is loaded, so whoever comes to a node sees it filled in. Nodes are left to a
// garbage collector.
//
// Fault: RELAXED_LINK.

#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#ifdef RELAXED_LINK
#define LINK_ORDER memory_order_relaxed
#else
#define LINK_ORDER memory_order_release
#endif

struct node {
    int value;
    struct node *_Atomic next;
};

struct queue {
    struct node *_Atomic head;
    struct node *_Atomic tail;
};

static struct node *make_node(int value)
{
    struct node *node = malloc(sizeof *node);
    node->value = value;
    atomic_init(&node->next, NULL);
    return node;
}

static bool swing(struct node *_Atomic *pointer, struct node *from, struct node *to, memory_order order)
{
    return atomic_compare_exchange_strong_explicit(pointer, &from, to, order, memory_order_relaxed);
}

void queue_init(struct queue *queue)
{
    struct node *dummy = make_node(0);
    atomic_init(&queue->head, dummy);
    atomic_init(&queue->tail, dummy);
}

void enqueue(struct queue *queue, int value)
{
    struct node *node = make_node(value);
    for (;;) {
        struct node *tail = atomic_load_explicit(&queue->tail, memory_order_acquire);
        struct node *next = atomic_load_explicit(&tail->next, memory_order_acquire);
        if (next != NULL) {
            swing(&queue->tail, tail, next, memory_order_release);
        } else if (swing(&tail->next, NULL, node, LINK_ORDER)) {
            swing(&queue->tail, tail, node, memory_order_release);
            return;
        }
    }
}

// No node is freed, so the head may pass a tail that lags.
bool dequeue(struct queue *queue, int *value)
{
    for (;;) {
        struct node *head = atomic_load_explicit(&queue->head, memory_order_acquire);
        struct node *first = atomic_load_explicit(&head->next, memory_order_acquire);
        if (first == NULL)
            return false;
        *value = first->value;
        if (swing(&queue->head, head, first, memory_order_release))
            return true;
    }
}
