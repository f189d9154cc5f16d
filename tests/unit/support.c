/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* support.c - see support.h. */
#include "support.h"

#include <stdlib.h>

#include "core/process.h"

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

static int count_sleepers(bool (*counts)(aqs_key key))
{
	int count = 0;

	for (uint32_t slot = aqs_floor(aqs_identity()); slot < aqs_slots_carved; slot++) {
		const struct aqs_node *node = aqs_pool_find((slot + 1) << 2);
		uint64_t status = node->status;

		count += (status & (AQS_PARKED | AQS_GATED)) && !(status & AQS_WOKEN) &&
			 counts(node->key);
	}
	return count;
}

static bool is_any(aqs_key key)
{
	return key;
}

static bool is_of_condition(aqs_key key)
{
	return key % 4 == AQS_CONDITION_QUEUE;
}

int count_parked(enum waiting waiting)
{
	int on_conditions = count_sleepers(is_of_condition);

	return waiting == ON_CONDITION ? on_conditions : count_sleepers(is_any) - on_conditions;
}

static void pause_briefly(void)
{
	nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

void await_parked(enum waiting waiting, int count)
{
	while (count_parked(waiting) != count)
		pause_briefly();
}

void start_sleeper(void (*body)(int number))
{
	int before = count_sleepers(is_any);

	start_thread(body);
	while (count_sleepers(is_any) != before + 1)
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

struct aqs_node *queue_node(struct aqs_place place)
{
	struct aqs_node *node = aqs_pool_get();

	aqs_node_arm(node, aqs_queue_draw_ticket(place.key));
	aqs_queue_add(node, place);
	return node;
}

void expect_idle(const struct aqs_sync *sync)
{
	struct aqs_visit visit;

	ck_assert_uint_eq(sync->state & AQS_WANTED, 0);
	for (enum aqs_queue_kind kind = 0; kind <= AQS_BARRIER_QUEUE; kind++)
		ck_assert(!aqs_queue_first(&visit, aqs_key_of(sync, kind)));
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
