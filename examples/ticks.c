// A handler counts ticks, and main takes one off. A tick is lost if it comes in the middle of that.
#include <assert.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t ticks = 1, rang;

static void tick(int number) {
  ticks++;
  rang = 1;
}

int main(void) {
  signal(SIGALRM, tick);
  alarm(1);
  ticks--;
  while (!rang) {}
  assert(ticks == 1);
  return 0;
}
