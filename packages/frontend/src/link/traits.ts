/** Says which functions of the library have which of the traits that the back end goes by. */

import type { Trait } from "@c2pml/ir";

const FUNCTIONS: Record<Trait, RegExp> = {
  "acts-for-user":
    /^(mem|str|stp|bcmp|bcopy|bzero|rand_r|[ls]rand48|(warn|err)x?$|qsort|bsearch|ato[il]|f?puts|fwrite|perror|(gm|local|mk|asc|c)time|timegm|v?(f|sn?)?printf|__c2pml_print_string)/,
  "takes-objects":
    /^(pthread_(create|join|key_create|sigmask|\w*attr_\w+)|thrd_join|tss_create|sig\w+|clock_gettime|gettimeofday|time(spec_get)?|(clock_)?nanosleep|read|write|pipe2?|poll|eventfd_\w+|munmap|prctl|[gs]etitimer|pthread_setcancel\w+|pthread_[gs]etname_np)$/,
  synchronizes: /^(pthread_(mutex|cond|rwlock|spin|barrier)|sem|mtx|cnd)_/,
  initializes: /^(pthread_(mutex|cond|rwlock|spin|barrier)|sem|mtx|cnd)_init$/,
  impartial: /^(pthread_(mutex|cond|rwlock|barrier|spin|once)|sem_|mtx_|cnd_|call_once|(pthread|thrd)_(join|exit)$)/,
  joins: /^(pthread|thrd)_join$/,
  "validates-time": /^__c2pml_is_(time|duration)$/,
  "self-contained":
    /^(sig(empty|fill|add|del)set|sigis\w+|pthread_(self|equal|\w*attr_\w+)|mem(set|cpy|move|cmp)|getpid|__errno_location)$/,
  interruptible: /^(mem|str(?!error|to|ftime)|stp|bcmp|bcopy|bzero)/,
  interrupts: /^__c2pml_(interruption|glance|count_section|deliver$)/,
  delivers: /^__c2pml_deliver$/,
  handles: /^__c2pml_run_handler$/,
  cancels: /^__c2pml_act_on_cancel$/,
};

export function traitsOf(name: string): Trait[] {
  return (Object.keys(FUNCTIONS) as Trait[]).filter((trait) => FUNCTIONS[trait].test(name));
}
