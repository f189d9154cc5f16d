/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* host.h - fits tests/fibers to the simulator. */
#ifndef SIMULATOR_HOST_H
#define SIMULATOR_HOST_H

#include "machine.h"

#define FIBERS      MAX_THREADS
#define FIBERS_USED ((int)settings.threads)
/* Not a power of two, or the real processor would cache every stack in the same few sets. */
#define FIBER_STACK_SIZE (64 * 1024 + 320)
#define HOST_FAIL        fail

#define NOTE_CALLER() (self->code = __builtin_return_address(0))
#define NOTE_RETURN() (self->now += costs.access)

#endif
