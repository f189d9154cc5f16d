/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sleep.c - the futexes, deadlines and regions of core/os.h, with signals and cancellation. */
#include <errno.h>

#include "atomic.h"
#include "fiber.h"
#include "report.h"
#include "thread.h"

#define DEADLINE_SECOND 1000

static bool is_asleep(const struct thread *thread)
{
	return thread->state == ASLEEP || thread->state == ASLEEP_TIMED || thread->state == NAPPING;
}

/* The two threads have affected each other. */
static void meet(struct thread *thread)
{
	thread_learn(self, thread->history);
	thread_learn(thread, self->history);
}

static void rouse(struct thread *thread, int error)
{
	thread->state = RUNNABLE;
	thread->wake_error = error;
}

static _Noreturn void unwind(void)
{
	TRACE("unwinds");
	self->waiting = false;
	self->cancelled = false;
	while (self->region_count) {
		struct aqs_region *region = self->regions[--self->region_count];

		region->cleanup(region->argument);
	}
	EXPECT(self->catcher);
	fiber_jump(*self->catcher);
}

static void test_cancel(bool cancellable)
{
	if (cancellable && self->cancelled)
		unwind();
}

/* Whether this is model_deadline() or a copy, and not one that the core made for a nap. */
static bool is_scenarios(const struct aqs_deadline *deadline)
{
	return deadline && deadline->at.tv_sec == DEADLINE_SECOND;
}

static int fall_asleep(const void *word, const struct aqs_deadline *deadline, bool cancellable)
{
	bool scenarios = is_scenarios(deadline);

	if (scenarios && self->expired)
		return ETIMEDOUT;

	/* As by a signal, which takes it out of the kernel's queue. */
	if (thread_may_freeze())
		return EINTR;

	unsigned upset = thread_deviate(3);

	if (upset) {
		TRACE(upset == 1 ? "has a stray wake-up" : "gets EINTR");
		return upset == 1 ? 0 : EINTR;
	}
	TRACE("sleeps on %p", word);
	self->futex = word;
	self->cancellable = cancellable;
	if (thread_block(scenarios ? ASLEEP_TIMED : deadline ? NAPPING : ASLEEP) == RUNNABLE)
		return self->wake_error;
	TRACE("times out");
	simulate_contact(word);
	self->expired |= scenarios;
	return ETIMEDOUT;
}

static int futex_wait(_Atomic uint32_t *word, uint32_t expected,
		      const struct aqs_deadline *deadline, bool cancellable)
{
	int error = 0;

	self->waiting = true;
	thread_step();
	test_cancel(cancellable);
	simulate_contact(word);
	if (atomic_load_explicit(word, memory_order_relaxed) == expected)
		error = fall_asleep((const void *)word, deadline, cancellable);
	thread_handle_signal();
	test_cancel(cancellable);
	self->waiting = false;
	return error;
}

int aqs_os_futex_wait(_Atomic uint32_t *word, uint32_t expected,
		      const struct aqs_deadline *deadline)
{
	self->code = __builtin_return_address(0);
	return futex_wait(word, expected, deadline, false);
}

/* glibc would sleep again after a stray wake-up. Returning covers that, and more. */
int aqs_os_await_bell(struct aqs_bell *bell, const struct aqs_deadline *deadline)
{
	self->code = __builtin_return_address(0);

	int error = futex_wait(&bell->rung, 0, deadline, true);

	if (!error)
		simulate_update(
			(struct operand){&bell->rung, sizeof(bell->rung), memory_order_acquire},
			UPDATE_EXCHANGE, 0);
	return error;
}

static int wake(const void *word, int most)
{
	int woken = 0;

	thread_step();
	simulate_contact(word);
	for (struct thread *thread = threads; thread < threads + MODEL_THREADS; thread++) {
		if (woken < most && is_asleep(thread) && thread->futex == word) {
			TRACE("wakes thread %d", thread->id);
			meet(thread);
			rouse(thread, 0);
			woken++;
		}
	}
	if (!woken)
		TRACE("finds nobody asleep on %p", word);
	return woken;
}

bool aqs_os_futex_wake(_Atomic uint32_t *word)
{
	self->code = __builtin_return_address(0);
	return wake((const void *)word, 1);
}

void aqs_os_futex_wake_all(_Atomic uint32_t *word)
{
	self->code = __builtin_return_address(0);
	wake((const void *)word, MODEL_THREADS);
}

bool aqs_os_deadline_passed(const struct aqs_deadline *deadline)
{
	if (!is_scenarios(deadline))
		return false;
	if (!self->expired && thread_deviate(2)) {
		TRACE("finds that its deadline has passed");
		self->expired = true;
	}
	return self->expired;
}

void aqs_os_region_enter(struct aqs_region *region, void (*cleanup)(void *), void *argument)
{
	EXPECT(self->region_count < THREAD_REGIONS);
	*region = (struct aqs_region){.cleanup = cleanup, .argument = argument};
	self->regions[self->region_count++] = region;
}

void aqs_os_region_leave(struct aqs_region *region)
{
	EXPECT(self->region_count > 0 && self->regions[self->region_count - 1] == region);
	self->region_count--;
}

const struct aqs_deadline *model_deadline(void)
{
	self->deadline =
		(struct aqs_deadline){.clock = CLOCK_MONOTONIC, .at.tv_sec = DEADLINE_SECOND};
	self->expired = false;
	return &self->deadline;
}

static struct thread *address(int id, const char *verb)
{
	struct thread *thread = &threads[id];

	thread_step();
	TRACE("%s thread %d", verb, id);
	meet(thread);
	if (is_asleep(thread))
		simulate_contact(thread->futex);
	return thread;
}

bool model_interrupt(int id, void (*handler)(void))
{
	self->code = __builtin_return_address(0);

	struct thread *thread = address(id, "interrupts");

	if (thread->state == FINISHED)
		return false;
	clock_merge(&thread->clock, &self->clock);
	self->clock.of[self->id]++;
	thread->handler = handler;
	if (is_asleep(thread))
		rouse(thread, EINTR);
	return true;
}

void model_cancel(int id)
{
	self->code = __builtin_return_address(0);

	struct thread *thread = address(id, "cancels");

	thread->cancelled = true;
	if (is_asleep(thread) && thread->cancellable)
		rouse(thread, EINTR);
}

bool model_try(void (*body)(void))
{
	jmp_buf catcher;

	if (_setjmp(catcher)) {
		self->catcher = NULL;
		return false;
	}
	self->catcher = &catcher;
	body();
	self->catcher = NULL;
	return true;
}

bool model_was_waiting(void)
{
	return self->waiting;
}

void model_jump(void)
{
	if (self->catcher)
		unwind();
}

void model_jump_if_waiting(void)
{
	if (self->waiting)
		model_jump();
}
