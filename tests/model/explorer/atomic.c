/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* atomic.c - see atomic.h. */
#include "atomic.h"

#include <inttypes.h>
#include <string.h>

#include "memory.h"
#include "report.h"
#include "search.h"
#include "thread.h"

/* How many writes back a load may look. */
#define STALENESS 3

/* One value in an atomic's modification order. */
struct version {
	struct version *older;
	uint64_t value;        /* filled in when it is overwritten */
	struct clock released; /* what an acquire gains by reading it */
	struct clock seen;     /* when each thread first wrote or read it; or 0 */
};

struct atomic {
	struct atomic *next; /* in the same word */
	const volatile void *address;
	struct version *latest;
	bool constant;
	bool statistic;
};

static bool acquires(int order)
{
	return order != memory_order_relaxed && order != memory_order_release;
}

static bool releases(int order)
{
	return order >= memory_order_release;
}

static struct atomic *atomic_at(const volatile void *address)
{
	struct word *word = memory_word(address);
	struct atomic *atomic = word->atomics;

	while (atomic && atomic->address != address)
		atomic = atomic->next;
	if (!atomic) {
		atomic = memory_scratch(sizeof(*atomic));
		atomic->next = word->atomics;
		atomic->address = address;
		atomic->latest = memory_scratch(sizeof(*atomic->latest));
		word->atomics = atomic;
	}
	return atomic;
}

/* Whether an access to this version happens before now, which hides the older ones. */
static bool is_known(const struct version *version)
{
	for (int i = 0; i < MODEL_THREADS; i++)
		if (version->seen.of[i] && version->seen.of[i] <= self->clock.of[i])
			return true;
	return false;
}

static void read_version(struct version *version, int order)
{
	if (!version->seen.of[self->id])
		version->seen.of[self->id] = self->clock.of[self->id];
	if (acquires(order))
		clock_merge(&self->clock, &version->released);
}

static struct version *choose_version(struct atomic *atomic, int order)
{
	struct version *readable[STALENESS + 1] = {atomic->latest};
	unsigned count = 1;

	for (struct version *version = atomic->latest;
	     order != memory_order_seq_cst && count <= STALENESS && version->older &&
	     !is_known(version);
	     version = version->older)
		readable[count++] = version->older;
	return readable[thread_deviate(count)];
}

void simulate_contact(const volatile void *address)
{
	struct word *word = memory_word(address);

	thread_learn(self, word->history);
	word->history = self->history;
}

uint64_t simulate_load(struct operand operand)
{
	struct atomic *atomic = atomic_at(operand.address);
	bool inert = atomic->constant || atomic->statistic;

	if (!inert)
		thread_step();
	memory_access(operand.address, operand.size, ACCESS_ATOMIC | ACCESS_READ);
	if (inert)
		return current_value(operand);

	struct version *version = choose_version(atomic, operand.order);
	bool stale = version != atomic->latest;
	uint64_t value = stale ? version->value : current_value(operand);

	thread_learn(self, memory_word(operand.address)->history);
	read_version(version, operand.order);
	TRACE("load %p: %#" PRIx64 "%s", operand.address, value, stale ? " (stale)" : "");
	return value;
}

/* A read-modify-write continues the release sequence, and a store ends it. */
static void write_version(struct operand operand, uint64_t value, bool reads)
{
	struct atomic *atomic = atomic_at(operand.address);
	struct version *old = atomic->latest;
	struct version *version = memory_scratch(sizeof(*version));

	memory_access(operand.address, operand.size, ACCESS_ATOMIC | ACCESS_WRITE);
	old->value = current_value(operand);
	if (reads) {
		read_version(old, operand.order);
		version->released = old->released;
	}
	version->older = old;
	version->seen.of[self->id] = self->clock.of[self->id];
	if (releases(operand.order)) {
		clock_merge(&version->released, &self->clock);
		self->clock.of[self->id]++;
	}
	atomic->latest = version;
	atomic->constant = false;
	memcpy((void *)operand.address, &value, operand.size);
	simulate_contact(operand.address);
	TRACE("write %p: %#" PRIx64 " -> %#" PRIx64, operand.address, old->value,
	      current_value(operand));
}

uint64_t simulate_update(struct operand operand, enum update update, uint64_t argument)
{
	if (update == UPDATE_STORE && atomic_at(operand.address)->statistic) {
		memory_access(operand.address, operand.size, ACCESS_ATOMIC | ACCESS_WRITE);
		return 0;
	}
	thread_step();

	uint64_t old = current_value(operand);

	write_version(operand, combine(old, update, argument), update != UPDATE_STORE);
	return old;
}

uint64_t simulate_swap(struct operand operand, uint64_t expected, uint64_t desired,
		       int failure_order, bool weak, bool *swapped)
{
	thread_step();

	uint64_t old = current_value(operand);

	*swapped = old == expected && !(weak && thread_fails_weakly());
	if (*swapped) {
		write_version(operand, desired, true);
		return old;
	}
	memory_access(operand.address, operand.size, ACCESS_ATOMIC | ACCESS_READ);
	thread_learn(self, memory_word(operand.address)->history);
	read_version(atomic_at(operand.address)->latest, failure_order);
	TRACE("failed swap %p: %#" PRIx64, operand.address, old);
	return old;
}

void model_constant(const void *atomic)
{
	atomic_at(atomic)->constant = true;
}

void model_statistic(const void *atomic)
{
	atomic_at(atomic)->statistic = true;
}

void model_settle(void)
{
	for (struct word *word = NULL; (word = memory_next_word(word));)
		for (struct atomic *atomic = word->atomics; atomic; atomic = atomic->next)
			atomic->constant = atomic->latest->older != NULL;
}
