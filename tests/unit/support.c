/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* support.c - see support.h. */
#include "support.h"

#include <stdlib.h>

#include "core/process.h"
#include "core/queue.h"

#define MAX_THREADS 64

static struct thread {
	pthread_t handle;
	void (*body)(int number);
} threads[MAX_THREADS];
static int started;

static void *run_thread(void *argument)
{
	struct thread *thread = argument;

	thread->body((int)(thread - threads));
	return NULL;
}

void start_thread(void (*body)(int number))
{
	REQUIRE(started < MAX_THREADS);

	struct thread *thread = &threads[started++];

	thread->body = body;
	REQUIRE(pthread_create(&thread->handle, NULL, run_thread, thread) == 0);
}

void start_threads(int count, void (*body)(int number))
{
	while (count-- > 0)
		start_thread(body);
}

void join_threads(void)
{
	while (started)
		REQUIRE(pthread_join(threads[--started].handle, NULL) == 0);
}

int count_parked(enum aqs_phase phase)
{
	struct aqs_node *node;
	uint32_t cursor = 0;
	int count = 0;

	while ((node = aqs_pool_next(&cursor)))
		count += aqs_node_phase(node) == phase && aqs_node_is_parked(node);
	return count;
}

static void pause_briefly(void)
{
	nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

void await_parked(enum aqs_phase phase, int count)
{
	while (count_parked(phase) != count)
		pause_briefly();
}

static int count_sleepers(void)
{
	return count_parked(AQS_QUEUED) + count_parked(AQS_CONDITION);
}

void start_sleeper(void (*body)(int number))
{
	int before = count_sleepers();

	start_thread(body);
	while (count_sleepers() != before + 1)
		pause_briefly();
}

struct aqs_deadline deadline_in(clockid_t clock, long microseconds)
{
	struct aqs_deadline deadline = {.clock = clock};

	clock_gettime(clock, &deadline.at);

	long nanoseconds = deadline.at.tv_nsec + microseconds * 1000;

	deadline.at.tv_sec += nanoseconds / 1000000000;
	deadline.at.tv_nsec = nanoseconds % 1000000000;
	return deadline;
}

struct aqs_node *queue_node(const struct aqs_request *request, uint8_t traits)
{
	struct aqs_node *node = aqs_pool_get();

	aqs_node_aim(node, request);
	node->traits = traits;
	aqs_node_prepare(node, AQS_QUEUED);
	aqs_queue_add(request->sync, node);
	return node;
}

void expect_idle(const struct aqs_sync *sync)
{
	ck_assert_uint_eq(sync->state & (AQS_BUSY | AQS_PROPAGATE | AQS_WANTED), 0);
	ck_assert_uint_eq(sync->head, 0);
	ck_assert_uint_eq(sync->tail, 0);
	ck_assert_uint_eq(sync->cancelled, 0);
}

/* The pool grows only when it has no free node, so it must yield every one without growing. */
void expect_all_nodes_free(void)
{
	uint32_t carved = aqs_slots_carved;
	uint32_t count = carved - aqs_floor(aqs_identity());
	aqs_ref *refs = calloc(count + 1, sizeof(*refs));

	ck_assert_ptr_nonnull(refs);
	for (uint32_t i = 0; i < count; i++)
		refs[i] = aqs_pool_get()->ref;
	for (uint32_t i = 0; i < count; i++)
		aqs_pool_put(aqs_pool_find(refs[i]));
	free(refs);
	ck_assert_uint_eq(aqs_slots_carved, carved);
}
