/* The intrinsics, as gcc needs to see them to compile the models. */
int __c2pml_spawn();
void *__c2pml_join(int thread);
int __c2pml_self(void);
void __c2pml_exit(void);
void __c2pml_thread_exit(void *result);
void __c2pml_acquire(int *word, int owner);
void __c2pml_release(int *word, int owner);
void __c2pml_give(int *word);
void __c2pml_take(int *word);
int __c2pml_tracks_order(void);
int __c2pml_await_bits(int *word, int mask, int value);
int __c2pml_await_any(int *word, int mask);
int __c2pml_can_fail(const char *name);
int __c2pml_fails(const char *name);
void __c2pml_fence_everywhere(void);
int __c2pml_await_change(int *word, int old);
int __c2pml_await_clear_or(int *word, int mask, int exception);
int __c2pml_uses(const char *name);
int __c2pml_has_destructors(void);
void __c2pml_begin_wait(void);
void __c2pml_end_wait(int timed_out);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
int __c2pml_choose(int count);
int __c2pml_spurious(void);
void __c2pml_print_char(int stream, int c);
#define __c2pml_floating(operation, x, ...) (x)
#define __c2pml_atomic(body) (body)
#define __c2pml_assert(condition, text) ((condition) ? (void)0 : __builtin_trap())
#define __c2pml_check(condition, kind, message) __c2pml_assert(condition, message)
#define __c2pml_limit(condition, reason) __c2pml_assert(condition, reason)
#define __c2pml_limit_result __c2pml_limit
#define __c2pml_unsupported(message) __builtin_trap()
#define __VERIFIER_assume(condition) __c2pml_assert(condition, "")
