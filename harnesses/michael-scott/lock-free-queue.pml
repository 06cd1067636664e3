/*
 * Generated from C by c2pml. This is a library: include it in a model that calls it.
 *
 *   chan reply = [0] of { int };       one for each calling process
 *   int_new(p);                        a zeroed int; read it as int_mem[p]
 *   node_new(p);                       a zeroed node; read it as node_mem[p]
 *   queue_new(p);                      a zeroed queue; read it as queue_mem[p]
 *   run queue_init(reply, queue);      reply ? _
 *   run enqueue(reply, queue, value);  reply ? _
 *   run dequeue(reply, queue, value);  reply ? result
 */

#ifndef INT_SLOTS
#define INT_SLOTS 8
#endif
#ifndef NODE_SLOTS
#define NODE_SLOTS 8
#endif
#ifndef QUEUE_SLOTS
#define QUEUE_SLOTS 8
#endif
#if INT_SLOTS > 255 || NODE_SLOTS > 255 || QUEUE_SLOTS > 255
#error a size is larger than the model can count
#endif

chan any_reply = [0] of { int };  /* Unused: SPIN takes no send unless it knows of such a channel. */

typedef node_t {
  int value;
  byte next;
}

typedef queue_t {
  byte head;
  byte tail;
}

/* A pointer is the number of a slot. Slot 0 is null, and is never valid. */
int int_mem[INT_SLOTS + 1];
bit int_valid[INT_SLOTS + 1];
byte int_count;
node_t node_mem[NODE_SLOTS + 1];
bit node_valid[NODE_SLOTS + 1];
byte node_count;
queue_t queue_mem[QUEUE_SLOTS + 1];
bit queue_valid[QUEUE_SLOTS + 1];
byte queue_count;

/* No fault of the program, but a bound of the model: raise INT_SLOTS. */
inline int_new(the_result) {
  atomic {
    assert(int_count < INT_SLOTS);
    int_count++;
    int_valid[int_count] = 1;
    the_result = int_count
  }
}

/* No fault of the program, but a bound of the model: raise NODE_SLOTS. */
inline node_new(the_result) {
  atomic {
    assert(node_count < NODE_SLOTS);
    node_count++;
    node_valid[node_count] = 1;
    the_result = node_count
  }
}

/* No fault of the program, but a bound of the model: raise QUEUE_SLOTS. */
inline queue_new(the_result) {
  atomic {
    assert(queue_count < QUEUE_SLOTS);
    queue_count++;
    queue_valid[queue_count] = 1;
    the_result = queue_count
  }
}

proctype make_node(chan caller; int value) {
  byte node;
  node_new(node);
  node_mem[node].value = value;
  node_mem[node].next = 0;
  caller ! node
}

proctype queue_init(chan caller; byte queue) {
  chan reply = [0] of { int };
  byte dummy;
  run make_node(reply, 0);
  reply ? dummy;
  atomic { assert(queue_valid[queue]); queue_mem[queue].head = dummy };
  queue_mem[queue].tail = dummy;
  caller ! 0
}

proctype enqueue(chan caller; byte queue; int value) {
  chan reply = [0] of { int };
  byte node;
  byte tail;
  byte next;
  bit swapped;
  run make_node(reply, value);
  reply ? node;
  do
  :: atomic { assert(queue_valid[queue]); tail = queue_mem[queue].tail };
     atomic { assert(node_valid[tail]); next = node_mem[tail].next };
     if
     :: next != 0 ->
        /* return atomic_compare_exchange_strong(pointer, &from, to); */
        atomic {
          if :: queue_mem[queue].tail == tail -> queue_mem[queue].tail = next :: else fi
        }
     :: else ->
        /* return atomic_compare_exchange_strong(pointer, &from, to); */
        atomic {
          if
          :: node_mem[tail].next == 0 -> node_mem[tail].next = node; swapped = 1
          :: else -> swapped = 0
          fi
        };
        if
        :: swapped != 0 ->
           /* return atomic_compare_exchange_strong(pointer, &from, to); */
           atomic {
             if :: queue_mem[queue].tail == tail -> queue_mem[queue].tail = node :: else fi
           };
           caller ! 0;
           break
        :: else
        fi
     fi
  od
}

proctype dequeue(chan caller; byte queue; byte value) {
  byte head;
  byte tail;
  byte first;
  int tmp;
  bit swapped;
  do
  :: atomic { assert(queue_valid[queue]); head = queue_mem[queue].head };
     tail = queue_mem[queue].tail;
     atomic { assert(node_valid[head]); first = node_mem[head].next };
     if :: first == 0 -> caller ! 0; break :: else fi;
     if
     :: head == tail ->
        /* return atomic_compare_exchange_strong(pointer, &from, to); */
        atomic {
          if :: queue_mem[queue].tail == tail -> queue_mem[queue].tail = first :: else fi
        }
     :: else ->
        /* *value = first->value; */
        atomic { assert(node_valid[first]); tmp = node_mem[first].value };
        atomic { assert(int_valid[value]); int_mem[value] = tmp };
        /* return atomic_compare_exchange_strong(pointer, &from, to); */
        atomic {
          if
          :: queue_mem[queue].head == head -> queue_mem[queue].head = first; swapped = 1
          :: else -> swapped = 0
          fi
        };
        if :: swapped != 0 -> caller ! 1; break :: else fi
     fi
  od
}
