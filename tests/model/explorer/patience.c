/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* patience.c - core/patience.h as any waiting policy might behave: the search decides. */
#include "core/patience.h"

#include "memory.h"
#include "report.h"
#include "thread.h"

static bool look_again(void)
{
	if (!thread_deviate(2))
		return false;
	TRACE("pauses, and looks again");
	self->waiting = true;
	thread_step();
	self->waiting = false;
	return true;
}

/* The real policy reads this from the object, which must therefore still exist. */
static void read_turns(const struct aqs_patience *patience)
{
	if (patience->turns)
		memory_access(patience->turns, sizeof(*patience->turns),
			      ACCESS_ATOMIC | ACCESS_READ);
}

void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, bool hurried)
{
	(void)object;
	(void)hurried;
	*patience = (struct aqs_patience){.turns = turns};
	read_turns(patience);
}

/* To the core, giving way is only more polls, and those are explored below. */
bool aqs_patience_step_aside(struct aqs_patience *patience)
{
	read_turns(patience);
	return false;
}

void aqs_patience_stand_back(struct aqs_patience *patience, const struct aqs_request *request)
{
	(void)request;
	read_turns(patience);
}

bool aqs_patience_is_overtaken(struct aqs_patience *patience)
{
	(void)patience;
	if (!thread_deviate(2))
		return false;
	TRACE("asks to go next");
	return true;
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	read_turns(patience);
	return look_again();
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	read_turns(patience);
}

bool aqs_patience_is_starving(const struct aqs_patience *patience)
{
	bool starving = thread_toss();

	(void)patience;
	if (starving)
		TRACE("is starving");
	return starving;
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	(void)patience;
	(void)succeeded;
}

bool aqs_patience_linger(uint64_t *since)
{
	(void)since;
	return look_again();
}
