/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* process.c - see process.h. The linker's --wrap brings the calls on the node pool here. */
#include "process.h"

#include "core/pool.h"
#include "core/process.h"
#include "memory.h"
#include "report.h"
#include "thread.h"

/* Of the pool's first chunk. */
#define MAP_SIZE (AQS_POOL_RESERVE * sizeof(struct aqs_node))

/* What a free node's neighbours must leave alone. */
#define PRIVATE_START offsetof(struct aqs_node, transfer_to)
#define PRIVATE_SIZE  sizeof(void *)

/* One for each thread, so that an address does not depend on the schedule. */
static _Alignas(64) char mappings[MODEL_THREADS][MAP_SIZE];

static struct process {
	uint32_t forks;
	int nodes_in_use;
	bool maps_denied;
	bool mapped[MODEL_THREADS];
} process;

void process_reset(void)
{
	process = (struct process){0};
}

void process_expect_no_leak(void)
{
	if (process.nodes_in_use)
		model_fail("leak of %d nodes", process.nodes_in_use);
}

void model_fork(void)
{
	self->code = __builtin_return_address(0);
	thread_step();
	TRACE("forks");
	thread_observe_all();
	for (int i = 0; i < MODEL_THREADS; i++)
		if (i != self->id)
			threads[i].state = FINISHED;
	process.forks++;
	process.nodes_in_use = 0;
	aqs_forget_identity();
}

void model_deny_maps(void)
{
	process.maps_denied = true;
}

void *aqs_os_map(size_t size)
{
	if (process.maps_denied || thread_deviate(2)) {
		TRACE("cannot map memory");
		return NULL;
	}
	EXPECT(size <= MAP_SIZE && !process.mapped[self->id]);
	process.mapped[self->id] = true;
	return mappings[self->id];
}

void aqs_os_unmap(void *memory, size_t size)
{
	EXPECT(memory == mappings[self->id] && size <= MAP_SIZE);
	memory_free(memory, MODEL_THREADS * sizeof(struct aqs_node), "unmapped chunk");
}

bool aqs_os_wipe_on_fork(void *pages, size_t size)
{
	return pages && size;
}

uint32_t aqs_os_pid(void)
{
	return 100 * (process.forks + 1);
}

uint32_t aqs_os_tid(void)
{
	return aqs_os_pid() + (uint32_t)self->id;
}

bool aqs_os_borrows_memory(void)
{
	return false;
}

void model_set_priority(unsigned priority)
{
	self->priority = priority;
}

unsigned aqs_os_priority(void)
{
	return self->priority;
}

uint64_t aqs_os_now(void)
{
	return 1;
}

struct aqs_node *__real_aqs_pool_get(void);
void __real_aqs_pool_put(struct aqs_node *node);

struct aqs_node *__wrap_aqs_pool_get(void)
{
	thread_fuse(STEP_NEXT);

	struct aqs_node *node = __real_aqs_pool_get();

	thread_fuse(STEP_ALWAYS);
	if (node) {
		TRACE("gets node %p", (void *)node);
		memory_reuse((char *)node + PRIVATE_START, PRIVATE_SIZE);
		process.nodes_in_use++;
	}
	return node;
}

void __wrap_aqs_pool_put(struct aqs_node *node)
{
	self->code = __builtin_return_address(0);
	TRACE("frees node %p", (void *)node);
	memory_free((char *)node + PRIVATE_START, PRIVATE_SIZE, "free node");
	process.nodes_in_use--;
	thread_fuse(STEP_NEXT);
	__real_aqs_pool_put(node);
	thread_fuse(STEP_ALWAYS);
}
