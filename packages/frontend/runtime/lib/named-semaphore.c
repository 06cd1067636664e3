/* Named semaphores. None exists when the program starts, and no other process uses them. */
#include <c2pml/semaphore-type.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include "model.h"

void *malloc(size_t);
char *strdup(const char *);
int strcmp(const char *, const char *);

/* An entry is never freed, because a semaphore outlives its name. */
static struct named_semaphore {
  sem_t semaphore;
  char *name;
  int linked, opened;
  struct named_semaphore *next;
} *entries;
static int entries_lock;

static struct named_semaphore *find(const char *name) {
  struct named_semaphore *entry = entries;
  while (entry && !(entry->linked && strcmp(entry->name, name) == 0)) entry = entry->next;
  return entry;
}

/* As in glibc, the slashes in front of a name do not count, and it may have no others. Gives null for a bad name. */
static const char *bare(const char *name) {
  while (*name == '/') name++;
  for (int index = 0; name[index]; index++)
    if (name[index] == '/') return 0;
  return *name ? name : 0;
}

static struct named_semaphore *create(const char *name, unsigned value) {
  struct named_semaphore *entry = malloc(sizeof *entry);
  if (__c2pml_can_fail("malloc")) __VERIFIER_assume(entry != 0);
  entry->semaphore.__value = value;
  entry->name = strdup(name);
  if (__c2pml_can_fail("malloc")) __VERIFIER_assume(entry->name != 0);
  entry->linked = 1;
  entry->opened = 0;
  entry->next = entries;
  return entries = entry;
}

sem_t *sem_open(const char *name, int flags, ...) {
  if (!(name = bare(name))) return errno = EINVAL, SEM_FAILED;
  int error = 0;
  __c2pml_acquire(&entries_lock, 1);
  struct named_semaphore *entry = find(name);
  if (entry) {
    if ((flags & O_CREAT) && (flags & O_EXCL)) error = EEXIST;
  } else if (flags & O_CREAT) {
    va_list arguments;
    va_start(arguments, flags);
    (void)va_arg(arguments, mode_t);
    int value = va_arg(arguments, int);
    va_end(arguments);
    if (value < 0) error = EINVAL;
    else entry = create(name, value);
  } else {
    error = ENOENT;
  }
  if (!error && !entry->opened++) entry->semaphore.__kind = __c2pml_named_semaphore;
  __c2pml_release(&entries_lock, 1);
  if (!error) return &entry->semaphore;
  errno = error;
  return SEM_FAILED;
}

int sem_unlink(const char *name) {
  name = bare(name);
  __c2pml_acquire(&entries_lock, 1);
  struct named_semaphore *entry = name ? find(name) : 0;
  if (entry) entry->linked = 0;
  else errno = ENOENT;
  __c2pml_release(&entries_lock, 1);
  return entry ? 0 : -1;
}

/* The last close ends the use of the address. The value is kept for whoever opens the name again. */
int sem_close(sem_t *semaphore) {
  __c2pml_acquire(&entries_lock, 1);
  MISUSE_UNLESS(semaphore->__kind == __c2pml_named_semaphore, "what is closed is no open, named semaphore");
  struct named_semaphore *entry = entries;
  while (&entry->semaphore != semaphore) entry = entry->next;
  if (!--entry->opened) semaphore->__kind = __c2pml_no_semaphore;
  __c2pml_release(&entries_lock, 1);
  return 0;
}
