/*
 * What the models of descriptors share. A channel is a pipe, with ends 2c for reading and 2c + 1 for writing, or an
 * eventfd, with only the first. A call that blocks holds its end open, as in Linux, so closing the descriptor does not
 * wake it.
 */
#pragma once
#include <errno.h>
#include "interruptions.h"

#define HAS_PIPES (USES(pipe) || USES(pipe2))
#define HAS_EVENTFDS USES(eventfd)

#define FIRST_DESCRIPTOR 3
#define CHANNELS 6
#define ENDS (2 * CHANNELS)
#define PIPE_BYTES 32
#define FULL_COUNT (-2UL)

struct __c2pml_end { _Bool is_counter, counts_down, never_blocks, closes_on_exec; char holders; };
extern struct __c2pml_end __c2pml_ends[ENDS];
extern unsigned long __c2pml_counts[CHANNELS];
#define IS_COUNTER(end) (HAS_EVENTFDS && (!HAS_PIPES || __c2pml_ends[end].is_counter))

/* All that a thread can wait for, in one word: an end has something to read, or the other end has been closed. */
extern int __c2pml_events;
#define READABLE(end) (1 << (end))
#define DESERTED(end) (1 << (ENDS + (end)))

/* Gives -1 if the descriptor is not open. */
int __c2pml_end_of(int descriptor);
/* Gives the first end of a channel that is not in use. */
int __c2pml_free_channel(void);
/* Gives the lowest descriptor that is free. */
int __c2pml_open_end(int end, int flags);
void __c2pml_let_go(int end);
long __c2pml_write_to_channel(int descriptor, const void *bytes, unsigned long size);
