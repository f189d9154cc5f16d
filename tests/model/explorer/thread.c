/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* thread.c - see thread.h. */
#include "thread.h"

#include "fiber.h"
#include "report.h"
#include "search.h"

struct thread threads[MODEL_THREADS];
struct thread *self;

static int spawned;
static bool calls_are_split;

struct candidates {
	int ids[MODEL_THREADS];
	unsigned count;
};

static uint64_t fingerprint(void)
{
	uint64_t hash = (uint64_t)self->id;

	for (int i = 0; i < spawned; i++)
		hash = mix(hash, threads[i].history + threads[i].state);
	return hash;
}

/* Starts after the running thread, so that nappers take turns. A runnable self is left out. */
static void gather(struct candidates *candidates, enum thread_state state)
{
	for (int i = self->id + 1; i < spawned; i++)
		if (threads[i].state == state)
			candidates->ids[candidates->count++] = i;
	for (int i = 0; i < self->id + (state != RUNNABLE); i++)
		if (threads[i].state == state)
			candidates->ids[candidates->count++] = i;
}

static _Noreturn void end_run(void)
{
	self = NULL;
	fiber_switch(FIBER_HOME);
	__builtin_unreachable();
}

void thread_restart_run(void)
{
	TRACE("shares a frame, so the run starts again with that frame watched");
	search_repeat();
	end_run();
}

static _Noreturn void nobody_can_run(void)
{
	for (int i = spawned - 1; i >= 0; i--)
		if (threads[i].state != FINISHED)
			model_fail("deadlock: nobody is left to wake thread %d", i);
	end_run();
}

static void schedule(void)
{
	struct candidates next = {.count = 0};
	bool preemption = self->state == RUNNABLE;

	if (preemption)
		next.ids[next.count++] = self->id;
	gather(&next, RUNNABLE);
	gather(&next, YIELDING);
	if (!next.count)
		gather(&next, AWAITING_QUIET);
	gather(&next, ASLEEP_TIMED);

	unsigned free = preemption || !next.count ? 1 : next.count;

	gather(&next, NAPPING);
	if (!next.count)
		nobody_can_run();
	if (next.count > 1 && (!preemption || search_can_deviate()) &&
	    search_has_covered(fingerprint()))
		end_run();

	int id = next.ids[search_choose(next.count, free)];

	if (preemption && id != self->id)
		TRACE("is preempted");
	self = &threads[id];
	fiber_switch(id);
}

void thread_learn(struct thread *thread, uint64_t fact)
{
	thread->history = mix(thread->history, fact);
}

enum thread_state thread_block(enum thread_state state)
{
	self->state = state;
	thread_learn(self, state);
	schedule();
	state = self->state;
	self->state = RUNNABLE;
	thread_learn(self, state);
	return state;
}

void thread_handle_signal(void)
{
	void (*handler)(void) = self->handler;
	const void *code = self->code;
	enum stepping stepping = self->stepping;

	if (!handler)
		return;
	self->handler = NULL;
	TRACE("enters a signal handler");
	self->stepping = STEP_ALWAYS;
	handler();
	self->stepping = stepping;
	self->code = code;
	TRACE("returns from the handler");
}

void thread_step(void)
{
	bool preemptible = self->stepping != STEP_NEVER;

	if (self->stepping == STEP_NEXT)
		self->stepping = STEP_NEVER;
	if (!thread_may_freeze()) {
		if (preemptible)
			thread_block(RUNNABLE);
		else
			thread_learn(self, STEP_NEVER);
	}
	thread_handle_signal();
}

void thread_fuse(enum stepping stepping)
{
	if (!calls_are_split)
		self->stepping = stepping;
}

bool thread_fails_weakly(void)
{
	return calls_are_split && thread_deviate(2);
}

void model_split_calls(void)
{
	calls_are_split = true;
}

bool thread_may_freeze(void)
{
	if (!self->freezable || !thread_toss())
		return false;
	TRACE("is frozen");
	self->freezable = false;
	thread_block(FROZEN);
	return true;
}

unsigned thread_deviate(unsigned options)
{
	unsigned option = search_choose(options, 1);

	thread_learn(self, option);
	return option;
}

bool thread_toss(void)
{
	unsigned option = search_choose(2, 2);

	thread_learn(self, option);
	return option;
}

static void thread_main(void)
{
	thread_handle_signal();
	self->body();
	thread_handle_signal();
	TRACE("finishes");
	for (int i = 0; i < spawned; i++)
		if (threads[i].state == JOINING && threads[i].joins == self->id)
			threads[i].state = RUNNABLE;
	thread_block(FINISHED);
}

static struct thread *create(void (*body)(void))
{
	if (spawned == MODEL_THREADS)
		model_fail("too many threads");

	struct thread *thread = &threads[spawned];

	*thread = (struct thread){.id = spawned,
				  .state = RUNNABLE,
				  .body = body,
				  .history = mix((uint64_t)spawned, 0)};
	thread->clock.of[spawned] = 1;
	fiber_rewind(spawned++);
	return thread;
}

void thread_run(void (*body)(void))
{
	static bool initialised;

	if (!initialised)
		fiber_init(thread_main);
	initialised = true;
	spawned = 0;
	calls_are_split = false;
	for (int i = 0; i < MODEL_THREADS; i++)
		threads[i].state = FINISHED;
	self = create(body);
	fiber_switch(0);
}

int model_spawn(void (*body)(void))
{
	struct thread *thread = create(body);

	clock_merge(&thread->clock, &self->clock);
	thread_learn(thread, self->history);
	self->clock.of[self->id]++;
	return thread->id;
}

int model_self(void)
{
	return self->id;
}

static void observe(struct thread *thread)
{
	clock_merge(&self->clock, &thread->clock);
	thread->clock.of[thread->id]++;
	thread_learn(self, thread->history);
}

void thread_observe_all(void)
{
	for (int i = 0; i < spawned; i++)
		observe(&threads[i]);
}

void model_join(int thread)
{
	self->joins = thread;
	if (threads[thread].state != FINISHED)
		thread_block(JOINING);
	observe(&threads[thread]);
}

void model_join_all(void)
{
	for (int i = 1; i < spawned; i++)
		model_join(i);
}

int model_spawn_freezable(void (*body)(void))
{
	int id = model_spawn(body);

	threads[id].freezable = true;
	return id;
}

bool model_is_frozen(int thread)
{
	model_await_quiet();
	threads[thread].freezable = false;
	return threads[thread].state == FROZEN;
}

void model_thaw(int thread)
{
	threads[thread].freezable = false;
	thread_learn(self, threads[thread].history);
	thread_learn(&threads[thread], self->history);
	if (threads[thread].state != FROZEN)
		return;
	clock_merge(&threads[thread].clock, &self->clock);
	self->clock.of[self->id]++;
	threads[thread].state = RUNNABLE;
}

void model_yield(void)
{
	thread_block(YIELDING);
}

void model_await_quiet(void)
{
	thread_block(AWAITING_QUIET);
	thread_observe_all();
}
