/*
 * What the models of strings and blocks share. A function whose name ends in `_within` also takes the bytes that are left
 * in the array that each string lies in. The front end calls it where an argument names that array.
 */
#pragma once

#define UNBOUNDED (-1)

#define AT(text, i, room) \
  (*(__c2pml_check((room) < 0 || (i) < (room), "out-of-bounds", "a string runs past the end of its array"), (text) + (i)))

/* After byte `i` of a copy, which must not have run into where the other side starts. */
#define APART(to, from, i) \
  __c2pml_check(!(i) || ((to) + (i) != (from) && (from) + (i) != (to)), "assertion", \
                "the source and the destination of a copy overlap")
