/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* fiber.h - the stacks that model threads run on, each with its own thread-local variables. */
#ifndef FIBERS_FIBER_H
#define FIBERS_FIBER_H

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>

#include "host.h"

/* The program's own stack. The others are numbered as threads are. */
#define FIBER_HOME FIBERS

/* `entry` must switch away rather than return. */
void fiber_init(void (*entry)(void));

/* Has a fiber start from `entry` when it is next switched to. */
void fiber_rewind(int fiber);

void fiber_switch(int to);

/* _longjmp(), without the fortified check that takes these stacks for corruption. */
_Noreturn void fiber_jump(jmp_buf to);

/* Whose stack an address is in, or -1. */
int fiber_owning(uintptr_t address);

/* Whether a suspended fiber has returned from the frame that held this address. */
bool fiber_has_left(int fiber, uintptr_t address);

bool fiber_is_local(uintptr_t address);

/* A code address as addr2line takes it. */
uintptr_t fiber_code_offset(const void *code);

#endif
