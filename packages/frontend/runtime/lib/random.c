/* Random numbers: glibc's own where the seeds are known, and otherwise a few of all that they may be. */
#include "model.h"

/* The linker writes the answer. */
static int __c2pml_seeds_are_known(void) { return 0; }

/* Enough for every remainder by 2, 3 and 4. */
static int sample(void) {
  __c2pml_limit_result(0, "the program draws random numbers, and only 0 to 3 were tried");
  return __c2pml_choose(4);
}

/* Each word is the sum of those 3 and 31 before it. The first 31 come from the seed, and the next 310 are thrown away. */
#define WORDS 31
#define LAG 3
#define DISCARDED 310

static unsigned words[WORDS];
static int oldest;
/* The seed that the words are yet to be made from, or 0. */
static int pending = 1;

static int next_word(void) {
  int steps = 1;
  if (pending) {
    for (int i = 0, word = pending; i < WORDS; i++) {
      words[i] = word;
      /* Times 16807 modulo 2^31 - 1, within 32 bits. */
      word = word % 127773 * 16807 - word / 127773 * 2836;
      if (word < 0) word += __INT_MAX__;
    }
    pending = oldest = 0;
    steps += DISCARDED;
  }
  unsigned sum = 0;
  for (int step = 0; step < steps; step++) {
    sum = words[(oldest + LAG) % WORDS] += words[oldest];
    oldest = (oldest + 1) % WORDS;
  }
  return sum >> 1;
}

/* These four share one generator, which has a lock. */
int rand(void) { return __c2pml_seeds_are_known() ? ATOMICALLY(next_word();) : sample(); }
long random(void) { return rand(); }

void srand(unsigned seed) {
  if (__c2pml_seeds_are_known()) ATOMICALLY(pending = seed ? seed : 1;);
}

void srandom(unsigned seed) { srand(seed); }

/* The others have no lock. Where they give a sample they still change their state, so that threads race on it. */
int rand_r(unsigned *seed) {
  unsigned state = *seed;
  if (!__c2pml_seeds_are_known()) {
    *seed = ~state;
    return sample();
  }
  unsigned result = 0;
  for (int part = 0; part < 3; part++) {
    state = state * 1103515245 + 12345;
    result = result << 10 ^ (state >> 16 & (part ? 1023 : 2047));
  }
  *seed = state;
  return result;
}

static unsigned long state48;

long lrand48(void) {
  if (!__c2pml_seeds_are_known()) {
    state48 = 0;
    return sample();
  }
  return (state48 = (state48 * 0x5deece66d + 11) & 0xffffffffffff) >> 17;
}

void srand48(long seed) { state48 = __c2pml_seeds_are_known() ? (unsigned long)(unsigned)seed << 16 | 0x330e : 0; }
