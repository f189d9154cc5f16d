/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holders.c - see holders.h.
 */
#include "stats/holders.h"

#include "core/os.h"
#include "stats/stack.h"

enum {
	SEARCH_GAP_NS = 50000,
	GAP_NS_PER_THREAD = 100,
};

static AQS_THREAD_LOCAL uint64_t searched_at_ns;

void stats_want(const void *address, enum stats_want want)
{
	_Atomic uint8_t *flag = stats_want_flag(stats_memory, (uintptr_t)address);

	/* Pairs with the fence in lower_flag(): we see the flag down, or it sees our entry. */
	atomic_thread_fence(memory_order_seq_cst);
	if (STATS_GET(*flag) < want)
		STATS_SET(*flag, (uint8_t)want);
}

static struct stats_waiting *wait_of(uint32_t number)
{
	return &stats_memory->file.threads[number].wait;
}

static void lower_flag(_Atomic uint8_t *flag)
{
	STATS_SET(*flag, STATS_UNWANTED);
	/* Pairs with the fence in stats_want(). */
	atomic_thread_fence(memory_order_seq_cst);
	for (uint32_t number = 1; number < stats_threads_used(); number++) {
		uint64_t address = STATS_GET(wait_of(number)->address);

		if (address != 0 && stats_want_flag(stats_memory, address) == flag) {
			STATS_SWAP(*flag, &(uint8_t){STATS_UNWANTED}, STATS_WANTED);
			return;
		}
	}
}

/* 0 for a hold that began when nobody waited. */
static uint64_t start_of(struct stats_held *held)
{
	return STATS_GET(held->lock) & STATS_HELD_DATED ? STATS_GET(held->since_ns) : 0;
}

/* Readers, and the holders of a semaphore's tokens, share the blame with each other. */
struct company {
	uint64_t since_ns; /* of the hold that ends */
	bool any;
	uint64_t equals; /* those that were there for most of it */
};

static struct company company_of(const void *address, struct stats_held *held, uint64_t now)
{
	struct company company = {.since_ns = start_of(held)};

	for (uint32_t number = 1; number < stats_threads_used(); number++) {
		struct stats_thread *thread = &stats_memory->file.threads[number];

		for (uint32_t i = 0; i < stats_thread_depth(thread); i++) {
			struct stats_held *other = &thread->held[i];

			if (other != held &&
			    stats_held_address(STATS_GET(other->lock)) == (uintptr_t)address) {
				company.any = true;
				company.equals += start_of(other) <= company.since_ns / 2 + now / 2;
			}
		}
	}
	return company;
}

/* Takes on what `wait` has not been charged for, or the hold's part of it. */
static void take_on(struct stats_holder *debt, struct stats_waiting *wait,
		    const struct company *company, uint64_t now)
{
	uint64_t charged = STATS_GET(wait->charged_ns);
	uint64_t delay = now > charged ? now - charged : 0;
	uint64_t part = delay;

	if (company->any) {
		uint64_t since = STATS_GET(wait->since_ns);

		since = since > company->since_ns ? since : company->since_ns;
		delay = now > since ? now - since : 0;
		part = (part < delay ? part : delay) / (company->equals + 1);
	}
	if (part == 0)
		return;
	/* This fails if the wait has ended, or if a fellow reader has just taken its own part. */
	STATS_SWAP(wait->charged_ns, &charged, charged + part);
	debt->lock = STATS_GET(wait->lock);
	stats_add(&debt->delays.count, 1, true);
	stats_add(&debt->delays.total_ns, part, true);
	if (delay > STATS_GET(debt->delays.max_ns))
		STATS_SET(debt->delays.max_ns, delay);
}

static void describe(struct stats_holder *debt, struct stats_held *held)
{
	for (int i = 0; i < STATS_CALLS; i++)
		debt->taken.address[i] = STATS_GET(held->calls[i]);
	debt->shared = (STATS_GET(held->lock) & STATS_HELD_SHARED) != 0;
}

/* Every hold that is not OLD began after `searched_at_ns`, which bounds its length. */
static bool may_pass(struct stats_held *ending, enum stats_want want, uint64_t now)
{
	if (want != STATS_ASKED && !(STATS_GET(ending->lock) & STATS_HELD_OLD) &&
	    now - searched_at_ns < SEARCH_GAP_NS + GAP_NS_PER_THREAD * stats_threads_used())
		return true;
	searched_at_ns = now;
	stats_self.repeat.address = NULL;
	if (stats_thread_is_listed(stats_memory))
		for (uint32_t i = 0; i < stats_thread_depth(stats_self.thread); i++) {
			struct stats_held *held = &stats_self.thread->held[i];
			uint64_t seen = STATS_GET(held->lock);

			if (seen != 0 && held != ending)
				STATS_SWAP(held->lock, &seen, seen | STATS_HELD_OLD);
		}
	return false;
}

void stats_debt_collect(struct stats_holder *debt, const void *address, struct stats_held *held)
{
	_Atomic uint8_t *flag = stats_want_flag(stats_memory, (uintptr_t)address);
	bool sole = !(STATS_GET(held->lock) & (STATS_HELD_SHARED | STATS_HELD_TOKEN));
	uint64_t now = aqs_os_now();
	struct company company = {0};
	bool found = false;

	if (may_pass(held, STATS_GET(*flag), now))
		return;
	STATS_SWAP(*flag, &(uint8_t){STATS_ASKED}, STATS_WANTED);
	for (uint32_t number = 1; number < stats_threads_used(); number++) {
		struct stats_waiting *wait = wait_of(number);

		/* Acquire: pairs with the release in publish_wait(). */
		if (atomic_load_explicit(&wait->address, memory_order_acquire) !=
		    (uintptr_t)address)
			continue;
		if (!found && !sole)
			company = company_of(address, held, now);
		found = true;
		take_on(debt, wait, &company, now);
	}
	if (found)
		describe(debt, held);
	else
		lower_flag(flag);
}

static void add_debt(struct stats_holder *debt, bool with_stack)
{
	struct stats_search search = {
		.table = STATS_HOLDERS,
		.room = STATS_ALL_ROOM,
		.key = debt,
		.key_size = offsetof(struct stats_holder, delays),
	};
	uint32_t number = with_stack ? stats_intern_here(STATS_FRAMES, &search, &debt->released)
				     : stats_table_intern(&search);
	struct stats_times *delays = &stats_memory->file.holders[number].delays;
	uint64_t longest = STATS_GET(debt->delays.max_ns);

	if (number == 0) {
		stats_add(&stats_memory->file.header.dropped_sites, 1, false);
		return;
	}
	stats_raise(&delays->max_ns, longest);
	stats_add(&delays->total_ns, STATS_GET(debt->delays.total_ns), false);
	stats_add(&delays->count, STATS_GET(debt->delays.count), false);
}

void stats_debt_charge(struct stats_holder *debt)
{
	if (debt->lock != 0)
		add_debt(debt, true);
}

void stats_debt_leave(struct stats_waiting *wait, const void *address, uint64_t now)
{
	struct stats_held *held = stats_hold_elsewhere(address);
	struct stats_holder debt = {0};

	if (!held)
		return;
	take_on(&debt, wait, &(struct company){0}, now);
	describe(&debt, held);
	if (debt.lock != 0)
		add_debt(&debt, false);
}
