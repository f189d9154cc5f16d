/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - see cond.h. */
#include "sync/cond.h"

#include "core/acquire.h"
#include "core/release.h"

void aqs_cond_init(struct aqs_cond *cond, clockid_t clock)
{
	*cond = (struct aqs_cond){0};
	cond->clock = clock;
}

/* The core has no need to wait, but a program that destroys too early may count on glibc's doing
 * so. */
void aqs_cond_destroy(struct aqs_cond *cond)
{
	const struct aqs_request untimed = {0};

	while (aqs_cond_may_have_waiters(cond) && aqs_is_awaited(aqs_cond_key(cond)))
		aqs_nap(&untimed);
}

void aqs_cond_signal(struct aqs_cond *cond)
{
	if (aqs_cond_may_have_waiters(cond))
		aqs_signal(aqs_cond_key(cond));
}

void aqs_cond_broadcast(struct aqs_cond *cond)
{
	aqs_key key = aqs_cond_key(cond);

	if (aqs_cond_may_have_waiters(cond))
		aqs_broadcast(key, aqs_queue_draw_ticket(key), AQS_ALL);
}

int aqs_cond_wait(struct aqs_cond *cond, const struct aqs_guard *guard,
		  const struct aqs_deadline *deadline)
{
	const struct aqs_request request = {
		.sync = &cond->sync, .deadline = deadline, .cancellable = true};

	return aqs_await(&request, guard);
}
