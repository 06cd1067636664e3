/*
 * The test of the queue paper: PRODUCERS processes enqueue CALLS values each, while another dequeues TAKES times. Each
 * dequeue finds the queue empty or gives a producer's next value, and in the end all must have come out. As it stands this
 * is (EE|DD); -DCALLS=3 makes it (EEE|DDD).
 */
#include "two-lock-queue.pml"

#ifndef PRODUCERS
#define PRODUCERS 1
#endif
#ifndef CALLS
#define CALLS 2
#endif
#ifndef TAKES
#define TAKES CALLS
#endif

byte q, finished;
byte received[PRODUCERS];

/* The values of a producer are 10 * id + 1, 10 * id + 2, and so on. */
proctype producer(byte id) {
  chan reply = [0] of { int };
  byte count;
  for (count : 1 .. CALLS) {
    run enqueue(reply, q, 10 * id + count);
    reply ? _
  };
  finished++
}

inline take(out, found) {
  run dequeue(reply, q, out);
  reply ? found;
  if
  :: found ->
     received[int_mem[out] / 10]++;
     assert(int_mem[out] % 10 == received[int_mem[out] / 10])
  :: else
  fi
}

init {
  chan reply = [0] of { int };
  byte out, count;
  bit found;
  queue_new(q);
  int_new(out);
  run queue_init(reply, q);
  reply ? _;
  atomic { for (count : 0 .. PRODUCERS - 1) { run producer(count) } };
  for (count : 1 .. TAKES) { take(out, found) };
  finished == PRODUCERS;
  do
  :: take(out, found);
     if :: !found -> break :: else fi
  od;
  for (count : 0 .. PRODUCERS - 1) { assert(received[count] == CALLS) }
}
