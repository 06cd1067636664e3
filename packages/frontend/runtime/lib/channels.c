/* Pipes and eventfds. A pipe's oldest byte is always its first, and it gives up long before a real one would be full. */
#include <fcntl.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include "descriptors.h"

static struct { char length; unsigned char bytes[PIPE_BYTES]; } pipes[CHANNELS];

int pipe2(int descriptors[2], int flags) {
  GIVE_UP_UNLESS(!(flags & ~(O_NONBLOCK | O_CLOEXEC)), "of a pipe's flags only O_NONBLOCK and O_CLOEXEC are modelled");
  ATOMICALLY(
    int end = __c2pml_free_channel();
    pipes[end >> 1].length = 0;
    descriptors[0] = __c2pml_open_end(end, flags);
    descriptors[1] = __c2pml_open_end(end + 1, flags);
  );
  return 0;
}

int pipe(int descriptors[2]) { return pipe2(descriptors, 0); }

static void set_count(int end, unsigned long count) {
  __c2pml_counts[end >> 1] = count;
  __c2pml_events = count ? __c2pml_events | READABLE(end) : __c2pml_events & ~READABLE(end);
}

int eventfd(unsigned count, int flags) {
  if (flags & ~(EFD_SEMAPHORE | EFD_NONBLOCK | EFD_CLOEXEC)) return FAILURE(EINVAL);
  int descriptor;
  ATOMICALLY(
    int end = __c2pml_free_channel();
    descriptor = __c2pml_open_end(end, flags);
    __c2pml_ends[end].is_counter = 1;
    __c2pml_ends[end].counts_down = flags & EFD_SEMAPHORE;
    set_count(end, count);
  );
  return descriptor;
}

/* These give the number of bytes, or an error made negative. */

static int take_count(int end, unsigned long *result, size_t size) {
  if (size < sizeof *result) return -EINVAL;
  unsigned long count = __c2pml_counts[end >> 1], taken = __c2pml_ends[end].counts_down ? 1 : count;
  if (!count) return -EAGAIN;
  set_count(end, count - taken);
  *result = taken;
  return sizeof *result;
}

static int add_count(int end, const unsigned long *amount, size_t size) {
  if (size < sizeof *amount || *amount > FULL_COUNT) return -EINVAL;
  GIVE_UP_UNLESS(size == sizeof *amount, "versions of Linux differ on a write of more than 8 bytes to an eventfd");
  unsigned long count = __c2pml_counts[end >> 1];
  if (*amount > FULL_COUNT - count) {
    GIVE_UP_UNLESS(__c2pml_ends[end].never_blocks, "a thread waits for room in an eventfd");
    return -EAGAIN;
  }
  set_count(end, count + *amount);
  return sizeof *amount;
}

static int take_bytes(int end, unsigned char *bytes, size_t size) {
  int channel = end >> 1, length = pipes[channel].length, taken = size < length ? size : length;
  if (!length) return !size || (__c2pml_events & DESERTED(end)) ? 0 : -EAGAIN;
  for (int at = 0; at < length; at++) {
    if (at < size && at < taken) bytes[at] = pipes[channel].bytes[at];
    pipes[channel].bytes[at] = at + taken < length ? pipes[channel].bytes[at + taken] : 0;
  }
  pipes[channel].length = length - taken;
  if (taken == length) __c2pml_events &= ~READABLE(end);
  return taken;
}

static int add_bytes(int end, const unsigned char *bytes, size_t size) {
  if (!size) return 0;
  if (__c2pml_events & DESERTED(end)) return -EPIPE;
  int channel = end >> 1, length = pipes[channel].length;
  GIVE_UP_UNLESS(size <= PIPE_BYTES - length, "a pipe holds more than 32 bytes");
  for (int at = 0; at < size; at++) pipes[channel].bytes[length + at] = bytes[at];
  pipes[channel].length = length + size;
  __c2pml_events |= READABLE(end - 1);
  return size;
}

static int take(int end, void *bytes, size_t size) {
  int result = IS_COUNTER(end) ? take_count(end, bytes, size) : take_bytes(end, bytes, size);
  if (result >= 0) TAKE(__c2pml_counts[end >> 1]);
  return result;
}

/* A call that a handler has interrupted starts again from its descriptor, which the handler may have closed. */
static int read_until_handler(int descriptor, void *bytes, size_t size) {
  for (;;) {
    CANCELLATION_POINT();
    int end = -1, result = 0, holds = 0;
    int roused = PARK_UNTIL(CANCELLABLE, ({
      if (!holds) end = __c2pml_end_of(descriptor);
      result = end < 0 || (end & 1) ? -EBADF : take(end, bytes, size);
      int blocks = result == -EAGAIN && (holds || !__c2pml_ends[end].never_blocks);
      if (blocks && !holds) __c2pml_ends[end].holders = (__c2pml_ends[end].holders + 1) & 63, holds = 1;
      !blocks;
    }), if (holds) __c2pml_let_go(end););
    if (!roused) return result;
    ATOMICALLY(__c2pml_let_go(end););
    if (__c2pml_respond(CANCELLABLE | ENDED_UNLESS_RESTARTED)) return -EINTR;
  }
}

ssize_t read(int descriptor, void *bytes, size_t size) {
  int end, result, blocks;
  if (PARKS) {
    result = read_until_handler(descriptor, bytes, size);
    return result < 0 ? FAILURE(-result) : result;
  }
  ATOMICALLY(
    end = __c2pml_end_of(descriptor);
    result = end < 0 || (end & 1) ? -EBADF : take(end, bytes, size);
    blocks = result == -EAGAIN && !__c2pml_ends[end].never_blocks;
    if (blocks) __c2pml_ends[end].holders = (__c2pml_ends[end].holders + 1) & 63;
  );
  if (blocks) {
    int awaited = READABLE(end) | DESERTED(end);
    ATOMICALLY(
      __c2pml_await_any(&__c2pml_events, awaited);
      result = take(end, bytes, size);
      __c2pml_let_go(end);
    );
  }
  return result < 0 ? FAILURE(-result) : result;
}

long __c2pml_write_to_channel(int descriptor, const void *bytes, size_t size) {
  int result;
  ATOMICALLY(
    int end = __c2pml_end_of(descriptor);
    if (end < 0) result = -EBADF;
    else if (IS_COUNTER(end)) result = add_count(end, bytes, size);
    else result = end & 1 ? add_bytes(end, bytes, size) : -EBADF;
    if (result > 0) GIVE(__c2pml_counts[end >> 1]);
    if (PARKS) STIR();
  );
  if (SENDS_SIGNALS && HAS_PIPES) {
    if (result == -EPIPE) __c2pml_send(__c2pml_self(), SIGPIPE);
  } else __c2pml_check(result != -EPIPE, "assertion", "SIGPIPE kills the program: it writes to a pipe that has no reader");
  return result < 0 ? FAILURE(-result) : result;
}

int eventfd_read(int descriptor, eventfd_t *count) {
  return read(descriptor, count, sizeof *count) == sizeof *count ? 0 : -1;
}

int eventfd_write(int descriptor, eventfd_t amount) {
  return write(descriptor, &amount, sizeof amount) == sizeof amount ? 0 : -1;
}
