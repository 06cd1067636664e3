/*
 * Anonymous mappings. Each is a block of the heap, which the front end allocates where `mmap` is called. The table tells
 * a whole mapping from a part of one, and keeps it from being a leak.
 */
#include <errno.h>
#include <sys/mman.h>
#include "synchronization.h"

void free(void *);

#define MOST_MAPPINGS 8
#define PAGES(length) (((length) + 4095) >> 12)
#define READ_AND_WRITE (PROT_READ | PROT_WRITE)
#define SHARING (MAP_SHARED | MAP_PRIVATE)
#define HINTS (MAP_NORESERVE | MAP_POPULATE | MAP_STACK)
#define ONLY_READ_AND_WRITE "memory that cannot be both read and written is searched as if it could"

static struct { void *start; int pages; } mappings[MOST_MAPPINGS];

int __c2pml_refuses_mapping(void *place, size_t length, int protection, int flags, int descriptor, off_t offset) {
  if (!length || !(flags & SHARING) || (offset & 4095)) return FAILURE(EINVAL);
  GIVE_UP_UNLESS((flags & ~(SHARING | HINTS)) == MAP_ANONYMOUS,
                 "of mappings, only anonymous ones at no fixed address are modelled");
  __c2pml_limit((protection & READ_AND_WRITE) == READ_AND_WRITE, ONLY_READ_AND_WRITE);
  return length >> 47 || FAILS(mmap) ? FAILURE(ENOMEM) : 0;
}

static int slot_of(void *start) {
  int slot = 0;
  while (slot < MOST_MAPPINGS && mappings[slot].start != start) slot++;
  return slot;
}

void __c2pml_note_mapping(void *start, size_t length) {
  int slot;
  ATOMICALLY(
    slot = slot_of(0);
    if (slot < MOST_MAPPINGS) mappings[slot].start = start, mappings[slot].pages = PAGES(length);
  );
  GIVE_UP_UNLESS(slot < MOST_MAPPINGS, "the program has more than 8 mappings at once");
}

int munmap(void *start, size_t length) {
  if (!length || start == MAP_FAILED) return FAILURE(EINVAL);
  int is_whole;
  ATOMICALLY(
    int slot = slot_of(start);
    is_whole = slot < MOST_MAPPINGS && mappings[slot].pages == PAGES(length);
    if (is_whole) mappings[slot].start = 0, mappings[slot].pages = 0;
  );
  GIVE_UP_UNLESS(is_whole, "munmap is given something other than one whole mapping");
  free(start);
  return 0;
}

int mprotect(void *start, size_t length, int protection) {
  __c2pml_limit((protection & READ_AND_WRITE) == READ_AND_WRITE, ONLY_READ_AND_WRITE);
  return 0;
}

int madvise(void *start, size_t length, int advice) {
  GIVE_UP_UNLESS((unsigned)advice <= MADV_WILLNEED || (advice >= MADV_HUGEPAGE && advice <= MADV_DONTDUMP),
                 "madvise is given advice that may change the memory");
  return 0;
}
