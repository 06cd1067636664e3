/** What the front end has to know of the model of memory. With none of these, it writes what sequential consistency needs. */
export interface MemoryOptions {
  /** The model has store buffers, so an atomic access must not be a fence by the way. */
  readonly buffersStores?: boolean;
  /** What happens before what is worked out, so every order counts, and the library says what it hands over. */
  readonly tracksOrder?: boolean;
  /** A load may take an older value than the last, so a small atomic struct has to be one value. */
  readonly readsOlder?: boolean;
  /** The user's `volatile` scalars are relaxed atomics. */
  readonly relaxesVolatile?: boolean;
  /** The program is only for `orderUses` to look at. */
  readonly marksOrders?: boolean;
}
