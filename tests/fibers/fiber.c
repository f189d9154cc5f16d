/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* fiber.c - see fiber.h. Switches by _longjmp(), since swapcontext() makes a system call. */
#undef _FORTIFY_SOURCE

#include "fiber.h"

#include <link.h>
#include <string.h>
#include <ucontext.h>

#define LOCALS_SIZE 4096

static struct fiber {
	jmp_buf start;
	jmp_buf resume;
	uintptr_t top; /* of the stack, while suspended */
	char locals[LOCALS_SIZE];
} fibers[FIBERS + 1];

static _Alignas(64) char stacks[FIBERS][FIBER_STACK_SIZE];
static void (*fiber_entry)(void);
static int running;

/* The executable's block of thread-local variables, all of which are the core's. */
static char *locals;
static size_t locals_size;
static uintptr_t load_address;

static int inspect_executable(struct dl_phdr_info *info, size_t size, void *unused)
{
	(void)size;
	(void)unused;
	load_address = info->dlpi_addr;
	locals = info->dlpi_tls_data;
	for (int i = 0; i < info->dlpi_phnum; i++)
		if (info->dlpi_phdr[i].p_type == PT_TLS)
			locals_size = info->dlpi_phdr[i].p_memsz;
	return 1;
}

static void base_frame(void)
{
	if (!_setjmp(fibers[running].start))
		_longjmp(fibers[FIBER_HOME].resume, 1);
	fiber_entry();
}

static void create(int fiber)
{
	ucontext_t context;

	getcontext(&context);
	context.uc_stack = (stack_t){.ss_sp = stacks[fiber], .ss_size = FIBER_STACK_SIZE};
	context.uc_link = NULL;
	makecontext(&context, base_frame, 0);
	if (!_setjmp(fibers[FIBER_HOME].resume))
		setcontext(&context);
}

void fiber_init(void (*entry)(void))
{
	fiber_entry = entry;
	dl_iterate_phdr(inspect_executable, NULL);
	if (!locals || locals_size > LOCALS_SIZE)
		HOST_FAIL("cannot copy %zu bytes of thread-local variables", locals_size);
	memcpy(fibers[FIBER_HOME].locals, locals, locals_size);
	for (running = 0; running < FIBERS_USED; running++)
		create(running);
	running = FIBER_HOME;
}

void fiber_rewind(int fiber)
{
	memcpy(fibers[fiber].resume, fibers[fiber].start, sizeof(jmp_buf));
	memcpy(fibers[fiber].locals, fibers[FIBER_HOME].locals, locals_size);
}

void fiber_switch(int to)
{
	struct fiber *from = &fibers[running];

	if (to == running)
		return;
	running = to;
	from->top = (uintptr_t)__builtin_frame_address(0);
	memcpy(from->locals, locals, locals_size);
	memcpy(locals, fibers[to].locals, locals_size);
	if (!_setjmp(from->resume))
		_longjmp(fibers[running].resume, 1);
}

void fiber_jump(jmp_buf to)
{
	_longjmp(to, 1);
}

int fiber_owning(uintptr_t address)
{
	uintptr_t offset = address - (uintptr_t)stacks;

	return offset < sizeof(stacks) ? (int)(offset / sizeof(stacks[0])) : -1;
}

bool fiber_has_left(int fiber, uintptr_t address)
{
	return address < fibers[fiber].top;
}

bool fiber_is_local(uintptr_t address)
{
	return address - (uintptr_t)locals < locals_size;
}

uintptr_t fiber_code_offset(const void *code)
{
	return (uintptr_t)code - load_address;
}
