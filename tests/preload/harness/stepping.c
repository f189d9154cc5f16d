// SPDX-License-Identifier: LGPL-2.1-or-later
/* stepping.c - interrupts a call at a chosen instruction. */
#include "stepping.h"

#include "case.h"
#include "timing.h"

#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <ucontext.h>

enum {
	TRAP_FLAG = 0x100,
	/* The first binds symbols, and is far longer than any other. */
	MEASURING_ROUNDS = 4,
	STRIDE = 1000003 /* a prime, and so reaches every instruction of any shorter call */
};

static void (*pending_action)(void);
static atomic_long steps, target;
static atomic_bool stepping, standing;

#ifdef __x86_64__
static void on_step(int signal_number, siginfo_t *info, void *context)
{
	greg_t *flags = &((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL];

	(void)signal_number;
	(void)info;
	*flags &= ~(greg_t)TRAP_FLAG;
	if (stepping && steps++ < target)
		*flags |= TRAP_FLAG;
	else
		stop_stepping();
}

static void install(void)
{
	struct sigaction action = {.sa_sigaction = on_step, .sa_flags = SA_SIGINFO | SA_RESTART};

	OK(sigaction(SIGTRAP, &action, NULL));
}

void start_stepping(void)
{
	stepping = true;
	__asm__ volatile("int3" ::: "memory");
}
#else
static void install(void)
{
	skip("needs the trap flag of x86-64");
}

void start_stepping(void)
{
}
#endif

void stop_stepping(void)
{
	if (atomic_exchange(&stepping, false))
		pending_action();
}

static long run_to(long instruction, void (*round)(void))
{
	steps = 0;
	target = instruction;
	round();
	return steps;
}

void at_each_instruction(void (*round)(void), void (*action)(void))
{
	long length = 0;

	install();
	pending_action = action;
	for (int i = 0; i < MEASURING_ROUNDS; i++) {
		long taken = run_to(LONG_MAX, round);

		if (i > 0 && taken > length)
			length = taken;
	}
	if (length < 2)
		skip("needs a processor that traps after each instruction");
	for (long i = 0; i < length && racing(i); i++)
		run_to(i * STRIDE % length, round);
}

void stand_still(void)
{
	standing = true;
	while (standing)
		nap_us(50);
}

struct task *spawn_stopped(task_body *body, void *argument)
{
	struct task *subject = spawn(body, argument);

	AWAIT(standing);
	return subject;
}

int resume(struct task *subject)
{
	standing = false;
	return join(subject);
}
