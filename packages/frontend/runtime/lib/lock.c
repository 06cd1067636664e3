/* The blocking lock that a program may call without defining it. Any thread may release it. */
#include "interruptions.h"

void lock(int *word) {
  if (INTERRUPTS) WAIT_UNTIL(0, !*word, TAKE(*word); *word = 1;);
  else __c2pml_acquire(word, 1);
}

void unlock(int *word) {
  __c2pml_release(word, 1);
  if (INTERRUPTS) ATOMICALLY(STIR(););
}
