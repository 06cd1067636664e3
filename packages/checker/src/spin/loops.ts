/**
 * SPIN's verifier stores no state inside an `atomic` or a `d_step`, so it follows a loop there for ever. This C makes
 * it turn back at a state that it has been in since the sequence began. Hidden variables count as part of that state.
 *
 * Until a sequence is seen to repeat, by Brent's method, nothing is stored and only one state is compared. A `d_step`
 * has no choices, so that is all it needs. In an `atomic`, every state from then on is stored until the sequence is left.
 */

/** What the verifier prints when it has first turned back. */
export const TURNED_BACK = "c2pml: an atomic sequence repeats";

const inC = (hidden: readonly string[]): string => `
#define C2PML_HIDDEN(each) ${hidden.map((name) => `each(${name})`).join(" ")}
#define C2PML_SIZE(name) + sizeof name
#define C2PML_COPY(name) memcpy(to, &name, sizeof name); to += sizeof name;
#define C2PML_DIFFERS(name) if (memcmp(to, &name, sizeof name)) return 0; to += sizeof name;
#define C2PML_BUCKETS 65536

typedef struct c2pml_State { struct c2pml_State *next, *older, **bucket; long root, size, pid; char bytes[]; } c2pml_State;
/* For each depth, that at which its sequence began; and for such a depth, whether the sequence has repeated. */
static struct { long root; char repeats; } *c2pml_levels;
static c2pml_State *c2pml_buckets[C2PML_BUCKETS], *c2pml_newest, *c2pml_sample, *c2pml_step_sample;
static long c2pml_sampled_at;
static int c2pml_abandoned;

static void *c2pml_resized(void *block, size_t size) {
  if (!(block = realloc(block, size))) { printf("pan: out of memory\\n"); exit(1); }
  return block;
}

static c2pml_State *c2pml_copy(c2pml_State *state, long root, long pid) {
  char *to;
  state = c2pml_resized(state, sizeof *state + vsize C2PML_HIDDEN(C2PML_SIZE));
  state->root = root; state->size = vsize; state->pid = pid;
  to = state->bytes;
  C2PML_HIDDEN(C2PML_COPY)
  memcpy(to, &now, vsize);
  return state;
}

static int c2pml_is(c2pml_State *state, long root, long pid) {
  char *to;
  if (!state || state->root != root || state->size != vsize || state->pid != pid) return 0;
  to = state->bytes;
  C2PML_HIDDEN(C2PML_DIFFERS)
  return !memcmp(to, &now, vsize);
}

static int c2pml_turn_back(void) {
  static int said;
  if (!said) printf("${TURNED_BACK}\\n");
  return said = 1;
}

static int c2pml_step_repeats(long jump) {
  if (c2pml_rounds & (c2pml_rounds - 1))
    return c2pml_is(c2pml_step_sample, jump, 0) && (c2pml_abandoned = c2pml_turn_back());
  c2pml_step_sample = c2pml_copy(c2pml_step_sample, jump, 0);
  return 0;
}

static int c2pml_is_stored(long root, long pid) {
  c2pml_State *state, **bucket;
  unsigned long hash = root, at;
  for (at = 0; at < vsize; at++) hash = hash * 1000003 + ((uchar *) &now)[at];
  bucket = &c2pml_buckets[(hash ^ hash >> 19) % C2PML_BUCKETS];
  for (state = *bucket; state; state = state->next) if (c2pml_is(state, root, pid)) return 1;
  state = c2pml_copy(0, root, pid);
  state->next = *bucket; state->older = c2pml_newest; state->bucket = bucket;
  *bucket = c2pml_newest = state;
  return 0;
}

/* Forgets the sequences that began at this depth or deeper, which the search has left. */
static void c2pml_forget(long root) {
  if (c2pml_sample && c2pml_sample->root >= root) c2pml_sample->root = -1;
  while (c2pml_newest && c2pml_newest->root >= root) {
    c2pml_State *state = c2pml_newest;
    *state->bucket = state->next;
    c2pml_newest = state->older;
    free(state);
  }
}

static int c2pml_repeats(void) {
  long root, length;
  if (c2pml_abandoned) return c2pml_abandoned = 0, 1;
  if (!c2pml_levels) c2pml_levels = c2pml_resized(0, (maxdepth + 1) * sizeof *c2pml_levels);
  if (depth == 0 || (boq == -1 && !(trpt->tau & 8))) {
    c2pml_levels[depth].root = depth;
    c2pml_levels[depth].repeats = 0;
    c2pml_forget(depth);
    return 0;
  }
  root = c2pml_levels[depth].root = c2pml_levels[depth - 1].root;
  length = depth - root;
  if (boq != -1) return 0;
  c2pml_forget(root + 1);
  if (c2pml_levels[root].repeats) return c2pml_is_stored(root, trpt->pr) && c2pml_turn_back();
  if (length < 64) return 0;
  if (c2pml_is(c2pml_sample, root, trpt->pr)) c2pml_levels[root].repeats = 1;
  else if (!c2pml_sample || c2pml_sample->root != root || length >= 2 * c2pml_sampled_at) {
    c2pml_sample = c2pml_copy(c2pml_sample, root, trpt->pr);
    c2pml_sampled_at = length;
  }
  return 0;
}
`;

/** `header` is the text of `pan.h`. */
export function searchTurningBack(program: string, header: string): string {
  const hidden = [...header.matchAll(/^\/\* hidden variable: \*\/.*?(\w+)(?:\[\d+\])?;/gm)].map(([, name]) => name);
  return program.replace(/^AllOver:$/m, "$&\n\tif (c2pml_repeats()) goto Up;") + inC(hidden);
}

export const LOOPS_IN_C = `
static unsigned long c2pml_rounds;
static int c2pml_repeats(void), c2pml_step_repeats(long);
`;

/** In the text of `pan.m`, a `d_step` that repeats ends as a move that leads nowhere. */
export function movesTurningBack(moves: string): string {
  let jumps = 0;
  const passed = new Set<string>();
  return moves.replace(/^\s*sv_save\(\);|^\s*(S_\w+):|\bgoto (S_\w+);/gm, (text, label?: string, target?: string) => {
    if (label) passed.add(label);
    if (!target) return label ? text : `${text} c2pml_rounds = 0;`;
    if (!passed.has(target)) return text;
    return `{ if (++c2pml_rounds >= 256 && c2pml_step_repeats(${jumps++})) { _m = 3; goto P999; } ${text} }`;
  });
}
