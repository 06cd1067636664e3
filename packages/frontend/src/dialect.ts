/** The flags of a compiler that change what the C of one file means, as far as they are modelled. */
export interface Dialect {
  /** `-fshort-enums`. */
  readonly shortEnums?: boolean;
  /** Of signed `+`, `-` and `*`: `-fwrapv` makes it no fault, and `-ftrapv` one that is always checked. */
  readonly overflow?: "wraps" | "traps";
}
