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
 *
 * A thread is known by its reply channel, so start all calling processes before any of them ends.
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
#ifndef THREAD_SLOTS
#define THREAD_SLOTS 8
#endif
#if INT_SLOTS > 255 || NODE_SLOTS > 255 || QUEUE_SLOTS > 255 || THREAD_SLOTS > 31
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
  int head_lock_owner;
  int tail_lock_owner;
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
byte thread_count;
chan thread_reply[THREAD_SLOTS + 1];
hidden int thread_of_i;

/* No fault of the program, but a bound of the model: raise INT_SLOTS. */
inline int_new(the_result) {
  atomic {
    assert(int_count < INT_SLOTS);
    int_count++;
    int_valid[int_count] = 1;
    the_result = int_count
  }
}

inline node_free(the_slot) {
  atomic { assert(the_slot == 0 || node_valid[the_slot]); node_valid[the_slot] = 0 }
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

/* Numbers the threads by their reply channels, in the order of their first calls. */
inline thread_of(the_result) {
  atomic {
    thread_of_i = 1;
    do
    :: thread_of_i < thread_count + 1 ->
       if :: thread_reply[thread_of_i] == caller -> break :: else fi;
       thread_of_i++
    :: else -> break
    od;
    if
    :: thread_of_i == thread_count + 1 ->
       /* No fault of the program, but a bound of the model: raise THREAD_SLOTS. */
       assert(thread_count < THREAD_SLOTS);
       thread_count++;
       thread_reply[thread_of_i] = caller
    :: else
    fi;
    the_result = thread_of_i
  }
}

/* Waits until the lock is free, and takes it in the same step. */
inline lock(the_lock, the_owner) {
  atomic { the_lock == 0 -> the_lock = the_owner }
}

/* Only its owner may release a lock. */
inline unlock(the_lock, the_owner) {
  atomic { assert(the_lock == the_owner); the_lock = 0 }
}

proctype queue_init(chan caller; byte queue) {
  byte dummy;
  node_new(dummy);
  node_mem[dummy].next = 0;
  atomic { assert(queue_valid[queue]); queue_mem[queue].head = dummy };
  queue_mem[queue].tail = dummy;
  queue_mem[queue].head_lock_owner = 0;
  queue_mem[queue].tail_lock_owner = 0;
  caller ! 0
}

proctype enqueue(chan caller; byte queue; int value) {
  byte self;
  byte node;
  byte tmp;
  thread_of(self);
  node_new(node);
  node_mem[node].value = value;
  node_mem[node].next = 0;
  assert(queue_valid[queue]);
  lock(queue_mem[queue].tail_lock_owner, self);
  /* queue->tail->next = node; */
  tmp = queue_mem[queue].tail;
  atomic { assert(node_valid[tmp]); node_mem[tmp].next = node };
  queue_mem[queue].tail = node;
  unlock(queue_mem[queue].tail_lock_owner, self);
  caller ! 0
}

proctype dequeue(chan caller; byte queue; byte value) {
  byte self;
  byte dummy;
  byte first;
  int tmp;
  thread_of(self);
  assert(queue_valid[queue]);
  lock(queue_mem[queue].head_lock_owner, self);
  dummy = queue_mem[queue].head;
  atomic { assert(node_valid[dummy]); first = node_mem[dummy].next };
  if
  :: first == 0 -> unlock(queue_mem[queue].head_lock_owner, self); caller ! 0
  :: else ->
     queue_mem[queue].head = first;
     /* *value = first->value; */
     atomic { assert(node_valid[first]); tmp = node_mem[first].value };
     atomic { assert(int_valid[value]); int_mem[value] = tmp };
     unlock(queue_mem[queue].head_lock_owner, self);
     node_free(dummy);
     caller ! 1
  fi
}
