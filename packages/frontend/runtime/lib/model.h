/* What the models share. */
#pragma once

/* The running thread as a member of a set of threads, which is an `int` with a bit for each. */
#define THIS_THREAD (1 << (__c2pml_self() - 1))

/*
 * The threads that wait to be woken. The set is kept outside the object that they wait on, because POSIX lets that be
 * destroyed and freed as soon as they have been woken, before they have run again.
 */
extern int __c2pml_asleep;

/* Takes one thread, any one, out of a set that is not empty. */
int __c2pml_any_of(int threads);

#define MISUSE_UNLESS(condition, message) __c2pml_check(condition, "lock-misuse", message)

/* Where the condition fails the model cannot follow the program: the run ends, and a clean search is inconclusive. */
#define GIVE_UP_UNLESS(condition, reason) (__c2pml_limit(condition, reason), __VERIFIER_assume(condition))

/*
 * What happens before a GIVE happens before each later TAKE of the same `int`. Nothing else in the library orders
 * anything, but for `__c2pml_acquire` and `__c2pml_release`, which take and give. Both vanish unless races are checked.
 */
#define GIVE(word) __c2pml_give((int *)&(word))
#define TAKE(word) __c2pml_take((int *)&(word))

/* One indivisible step. */
#define ATOMICALLY(...) __c2pml_atomic(({ __VA_ARGS__ }))

/* The way in which most of POSIX fails. It needs <errno.h>. */
#define FAILURE(error) (errno = (error), -1)
