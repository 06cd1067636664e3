/* The table of descriptors, and `poll`. */
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include "descriptors.h"

#define CHECK_NOT_STANDARD(descriptor) \
  GIVE_UP_UNLESS((unsigned)(descriptor) >= FIRST_DESCRIPTOR, "of the standard descriptors only output is modelled")

struct __c2pml_end __c2pml_ends[ENDS];
unsigned long __c2pml_counts[CHANNELS];
int __c2pml_events;
/* One more than the end that each descriptor stands for. */
static char table[ENDS];

int __c2pml_end_of(int descriptor) {
  CHECK_NOT_STANDARD(descriptor);
  unsigned index = descriptor - FIRST_DESCRIPTOR;
  return index < ENDS ? table[index] - 1 : -1;
}

int __c2pml_free_channel(void) {
  int end = 0;
  while (end < ENDS && (__c2pml_ends[end].holders || __c2pml_ends[end + 1].holders)) end += 2;
  GIVE_UP_UNLESS(end < ENDS, "the program has more than 6 pipes and eventfds at once");
  __c2pml_events &= ~(READABLE(end) | DESERTED(end) | DESERTED(end + 1));
  return end;
}

int __c2pml_open_end(int end, int flags) {
  int index = 0;
  while (index < ENDS - 1 && table[index]) index++;
  table[index] = end + 1;
  __c2pml_ends[end].is_counter = 0;
  __c2pml_ends[end].never_blocks = flags & O_NONBLOCK;
  __c2pml_ends[end].closes_on_exec = flags & O_CLOEXEC;
  __c2pml_ends[end].holders = 1;
  return FIRST_DESCRIPTOR + index;
}

void __c2pml_let_go(int end) {
  int holders = __c2pml_ends[end].holders;
  __c2pml_ends[end].holders = holders > 1 ? holders - 1 : 0;
  if (holders == 1) __c2pml_events |= DESERTED(end ^ 1);
  if (PARKS && holders == 1) STIR();
}

int close(int descriptor) {
  CANCELLATION_POINT();
  int end;
  ATOMICALLY(
    end = __c2pml_end_of(descriptor);
    if (end >= 0) {
      table[descriptor - FIRST_DESCRIPTOR] = 0;
      GIVE(__c2pml_counts[end >> 1]);
      __c2pml_let_go(end);
    }
  );
  return end < 0 ? FAILURE(EBADF) : 0;
}

int fcntl(int descriptor, int command, ...) {
  GIVE_UP_UNLESS(command >= F_GETFD && command <= F_SETFL, "of fcntl only the commands for flags are modelled");
  va_list arguments;
  va_start(arguments, command);
  int flags = command == F_SETFD || command == F_SETFL ? va_arg(arguments, int) : 0, result = 0, end;
  va_end(arguments);
  GIVE_UP_UNLESS(command != F_SETFL || !(flags & ~(O_NONBLOCK | O_WRONLY | O_RDWR | O_CLOEXEC)),
                 "of a descriptor's flags only O_NONBLOCK is modelled");
  ATOMICALLY(
    end = __c2pml_end_of(descriptor);
    if (end >= 0) {
      struct __c2pml_end *own = &__c2pml_ends[end];
      if (command == F_SETFD) own->closes_on_exec = flags & FD_CLOEXEC;
      else if (command == F_SETFL) own->never_blocks = flags & O_NONBLOCK;
      else if (command == F_GETFD) result = own->closes_on_exec;
      else result = (IS_COUNTER(end) ? O_RDWR : end & O_WRONLY) | (own->never_blocks ? O_NONBLOCK : 0);
    }
  );
  return end < 0 ? FAILURE(EBADF) : result;
}

/* An eventfd does not answer to the `NORM` forms. */
static int state_of(int end) {
  int is_readable = __c2pml_events & READABLE(end), is_deserted = __c2pml_events & DESERTED(end);
  if (IS_COUNTER(end)) return (is_readable ? POLLIN : 0) | (__c2pml_counts[end >> 1] < FULL_COUNT ? POLLOUT : 0);
  if (end & 1) return POLLOUT | POLLWRNORM | (is_deserted ? POLLERR : 0);
  return (is_readable ? POLLIN | POLLRDNORM : 0) | (is_deserted ? POLLHUP : 0);
}

/* Fills in the answers. Gives the number of those that are ready or, if none is, the complement of what to wait for. */
static int look(struct pollfd *watched, nfds_t count) {
  int ready = 0, awaited = 0;
  for (int index = 0; index < count; index++) {
    int descriptor = watched[index].fd, asked = watched[index].events, answer = 0;
    int end = descriptor < 0 ? -1 : __c2pml_end_of(descriptor);
    if (end >= 0) {
      answer = state_of(end) & (asked | POLLERR | POLLHUP);
      if (answer & (POLLIN | POLLRDNORM | POLLHUP)) TAKE(__c2pml_counts[end >> 1]);
      GIVE_UP_UNLESS(answer || !(asked & POLLOUT) || !IS_COUNTER(end), "a thread waits for room in an eventfd");
      awaited |= DESERTED(end) | (asked & (IS_COUNTER(end) ? POLLIN : POLLIN | POLLRDNORM) ? READABLE(end) : 0);
    } else if (descriptor >= 0) answer = POLLNVAL;
    watched[index].revents = answer;
    ready += answer != 0;
  }
  return ready ? ready : ~awaited;
}

static void hold(int awaited, int holds) {
  for (int end = 0; end < ENDS; end++) {
    if (!(awaited & DESERTED(end))) continue;
    if (holds) __c2pml_ends[end].holders = (__c2pml_ends[end].holders + 1) & 63;
    else __c2pml_let_go(end);
  }
}

int poll(struct pollfd *watched, nfds_t count, int milliseconds) {
  for (;;) {
    CANCELLATION_POINT();
    int found;
    ATOMICALLY(
      found = look(watched, count);
      if (found < 0 && milliseconds < 0) hold(~found, 1);
    );
    if (found > 0) return found;
    if (!milliseconds) return 0;
    if (milliseconds > 0) {
      BEGIN_WAIT();
      ATOMICALLY(found = look(watched, count););
      END_WAIT(found < 0);
      if (HANDLES_ANYWHERE && found < 0 && __c2pml_is_cut_short()) return FAILURE(EINTR);
      return found < 0 ? 0 : found;
    }
    if (PARKS) {
      int roused = PARK_UNTIL(CANCELLABLE, __c2pml_events & ~found);
      ATOMICALLY(hold(~found, 0););
      if (roused && __c2pml_respond(CANCELLABLE | ENDED_BY_HANDLER)) return FAILURE(EINTR);
    } else ATOMICALLY(
      __c2pml_await_any(&__c2pml_events, ~found);
      hold(~found, 0);
    );
  }
}
