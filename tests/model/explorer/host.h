/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* host.h - fits tests/fibers to the explorer. */
#ifndef MODEL_HOST_H
#define MODEL_HOST_H

#include "memory.h"
#include "thread.h"

#define FIBERS           MODEL_THREADS
#define FIBERS_USED      FIBERS
#define FIBER_STACK_SIZE (128 * 1024)
#define HOST_FAIL        model_fail

#define NOTE_CALLER() (self->code = __builtin_return_address(0))
#define NOTE_RETURN() memory_pop_frames((uintptr_t)__builtin_frame_address(0))

#endif
