/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - see cond.h. */
#include "sync/cond.h"

#include "core/acquire.h"

void aqs_cond_init(struct aqs_cond *cond, clockid_t clock)
{
	*cond = (struct aqs_cond){.clock = clock};
}

/* Relaxed: a waiter that destroy must see is known to it by the mutex. */
static bool is_used(const struct aqs_cond *cond)
{
	return atomic_load_explicit(&cond->used, memory_order_relaxed);
}

/*
 * The core has no need to wait, but a program that destroys too early may count on glibc's doing
 * so. glibc forgets a waiter under which the condition was initialised again, and a thread that
 * comes later may be one that polls for ever: neither is waited for.
 */
void aqs_cond_destroy(struct aqs_cond *cond)
{
	const struct aqs_request untimed = {0};
	aqs_key key = aqs_cond_key(cond);

	if (!is_used(cond))
		return;
	/* One that goes on from the lobby to the queue has its ticket by then. */
	for (aqs_seats seats = ~0U; (seats &= aqs_lobby_waiting(aqs_lobby_look(key)));)
		aqs_nap(&untimed);
	for (uint64_t now = aqs_queue_now(key); aqs_is_awaited(key, now);)
		aqs_nap(&untimed);
}

void aqs_cond_signal(struct aqs_cond *cond)
{
	if (aqs_cond_may_have_waiters(cond))
		aqs_signal(aqs_cond_key(cond));
}

void aqs_cond_broadcast(struct aqs_cond *cond)
{
	if (aqs_cond_may_have_waiters(cond))
		aqs_broadcast(aqs_cond_key(cond));
}

int aqs_cond_wait(struct aqs_cond *cond, const struct aqs_guard *guard,
		  const struct aqs_deadline *deadline)
{
	const struct aqs_request request = {
		.sync = &cond->sync, .deadline = deadline, .cancellable = true};

	if (!is_used(cond))
		atomic_store_explicit(&cond->used, true, memory_order_relaxed);
	return aqs_await(&request, guard);
}
