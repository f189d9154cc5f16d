/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * queue.c - makes each attempt at a queue one step. The linker's --wrap brings the calls here.
 *
 * An attempt begins with a view, new or kept from a visit. It then either takes
 * effect at one instant or is thrown away, and others finish a change before they
 * look. So a preemption inside one shows nothing that a preemption before or after
 * it does not. The queue's own scenarios check that, with their calls split.
 */
#include "core/queue.h"

#include "thread.h"

struct aqs_view __real_aqs_table_view(aqs_key key);
void __real_aqs_queue_add(struct aqs_node *node, struct aqs_place place);
void __real_aqs_queue_remove(struct aqs_node *node);
bool __real_aqs_queue_first(struct aqs_visit *visit, aqs_key key);
bool __real_aqs_queue_next(struct aqs_visit *visit);
bool __real_aqs_queue_next_rank(struct aqs_visit *visit);
bool __real_aqs_queue_drop(struct aqs_visit *visit);

struct aqs_view __wrap_aqs_table_view(aqs_key key)
{
	thread_fuse(STEP_NEXT);
	return __real_aqs_table_view(key);
}

void __wrap_aqs_queue_add(struct aqs_node *node, struct aqs_place place)
{
	thread_fuse(STEP_NEVER);
	__real_aqs_queue_add(node, place);
	thread_fuse(STEP_ALWAYS);
}

void __wrap_aqs_queue_remove(struct aqs_node *node)
{
	thread_fuse(STEP_NEVER);
	__real_aqs_queue_remove(node);
	thread_fuse(STEP_ALWAYS);
}

bool __wrap_aqs_queue_first(struct aqs_visit *visit, aqs_key key)
{
	bool found = __real_aqs_queue_first(visit, key);

	thread_fuse(STEP_ALWAYS);
	return found;
}

static bool move(bool (*real)(struct aqs_visit *), struct aqs_visit *visit)
{
	thread_fuse(STEP_NEXT);

	bool found = real(visit);

	thread_fuse(STEP_ALWAYS);
	return found;
}

bool __wrap_aqs_queue_next(struct aqs_visit *visit)
{
	return move(__real_aqs_queue_next, visit);
}

bool __wrap_aqs_queue_next_rank(struct aqs_visit *visit)
{
	return move(__real_aqs_queue_next_rank, visit);
}

bool __wrap_aqs_queue_drop(struct aqs_visit *visit)
{
	return move(__real_aqs_queue_drop, visit);
}
