/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* memory.c - see memory.h. */
#include "memory.h"

#include <inttypes.h>
#include <string.h>

#include "fiber.h"
#include "thread.h"

#define BUCKETS      8192
#define MAX_WORDS    16384
#define MAX_ACCESSES 1000000
#define MAX_VISITS   64

/* A thread's latest access of one kind to some bytes of a word. */
struct access {
	struct access *next;
	const void *code;
	uint16_t time;
	uint8_t thread;
	uint8_t kind;
	uint8_t bytes;
};

static struct word *buckets[BUCKETS];
static struct word words[MAX_WORDS];
static size_t word_count;
static unsigned long access_count;

static _Alignas(8) char scratch[1 << 22];
static size_t scratch_used;
static _Alignas(64) char heap[4096];
static size_t heap_used;

/* The words of each thread's stack that other threads have touched. */
static struct visits {
	struct word *words[MAX_VISITS];
	unsigned count;
} visited[MODEL_THREADS];

/* Those that they have touched in any run. A thread's accesses to the others need no record. */
static bool ever_visited[MODEL_THREADS][FIBER_STACK_SIZE / 8];

void *memory_scratch(size_t size)
{
	void *block = &scratch[scratch_used];

	scratch_used += (size + 7) & ~(size_t)7;
	if (scratch_used > sizeof(scratch))
		model_fail("livelock: the run does not end");
	return memset(block, 0, size);
}

static struct word **bucket_of(uintptr_t address)
{
	return &buckets[(address / 8 + (address >> 17) * 613) % BUCKETS];
}

struct word *memory_word(const volatile void *address)
{
	uintptr_t aligned = (uintptr_t)address & ~(uintptr_t)7;
	struct word **bucket = bucket_of(aligned);

	for (struct word *word = *bucket; word; word = word->next)
		if (word->address == aligned)
			return word;
	if (word_count == MAX_WORDS)
		model_fail("the run touches too much memory");
	words[word_count] = (struct word){.address = aligned, .next = *bucket};
	return *bucket = &words[word_count++];
}

struct word *memory_next_word(struct word *word)
{
	word = word ? word + 1 : words;
	return word < words + word_count ? word : NULL;
}

static bool is_unordered(const struct access *access)
{
	return access->time > self->clock.of[access->thread];
}

static bool conflict(unsigned one, unsigned other)
{
	return ((one | other) & ACCESS_WRITE) && !(one & other & ACCESS_ATOMIC);
}

static _Noreturn void race(const char *what, const struct access *earlier)
{
	model_fail("%s races with thread %d's %s at @%#" PRIxPTR ";", what, earlier->thread,
		   earlier->kind & ACCESS_WRITE ? "write" : "read",
		   fiber_code_offset(earlier->code) - 1);
}

static void record(struct word *word, uint8_t bytes, unsigned kind, const char *what)
{
	struct access *own = NULL;

	if (word->freed & bytes)
		model_fail("%s of a %s", what, word->freed_as);
	for (struct access *access = word->accesses; access; access = access->next) {
		if (access->thread == self->id && access->kind == kind && access->bytes == bytes)
			own = access;
		else if ((access->bytes & bytes) && conflict(access->kind, kind) &&
			 is_unordered(access))
			race(what, access);
	}
	if (!own) {
		own = memory_scratch(sizeof(*own));
		*own = (struct access){.next = word->accesses,
				       .thread = (uint8_t)self->id,
				       .kind = (uint8_t)kind,
				       .bytes = bytes};
		word->accesses = own;
	}
	own->time = self->clock.of[self->id];
	own->code = self->code;
}

static bool *was_ever_visited(int owner, uintptr_t address)
{
	return &ever_visited[owner][address % FIBER_STACK_SIZE / 8];
}

static void visit_stack(int owner, struct word *word)
{
	struct visits *visits = &visited[owner];

	if (threads[owner].state == FINISHED || fiber_has_left(owner, word->address))
		model_fail("touch of a frame that thread %d has returned from", owner);
	if (!*was_ever_visited(owner, word->address)) {
		*was_ever_visited(owner, word->address) = true;
		thread_restart_run();
	}
	for (unsigned i = 0; i < visits->count; i++)
		if (visits->words[i] == word)
			return;
	if (visits->count == MAX_VISITS)
		model_fail("too much of thread %d's stack is shared", owner);
	visits->words[visits->count++] = word;
}

void memory_pop_frames(uintptr_t top)
{
	struct visits *visits = &visited[self->id];

	for (unsigned i = visits->count; i-- > 0;) {
		if (visits->words[i]->address < top) {
			record(visits->words[i], UINT8_MAX, ACCESS_WRITE, "return from a frame");
			visits->words[i] = visits->words[--visits->count];
		}
	}
}

/* Takes the part of a range that lies in its first word. */
static struct word *take_word(uintptr_t *address, size_t *size, uint8_t *bytes)
{
	struct word *word = memory_word((const void *)*address);
	size_t offset = *address - word->address;
	size_t length = *size < 8 - offset ? *size : 8 - offset;

	*bytes = (uint8_t)(((1U << length) - 1) << offset);
	*address += length;
	*size -= length;
	return word;
}

void memory_access(const volatile void *address, size_t size, unsigned kind)
{
	uintptr_t at = (uintptr_t)address;
	int stack = fiber_owning(at);
	uint8_t bytes;

	if (++access_count > MAX_ACCESSES)
		model_fail("livelock: the run does not end");
	if (stack == self->id ? at % 8 + size <= 8 && !*was_ever_visited(stack, at)
			      : fiber_is_local(at))
		return;
	while (size) {
		struct word *word = take_word(&at, &size, &bytes);

		if (stack >= 0 && stack != self->id)
			visit_stack(stack, word);
		record(word, bytes, kind, kind & ACCESS_WRITE ? "write" : "read");
		if (stack < 0 && (kind & ACCESS_WRITE) && !word->written) {
			memcpy(&word->original, (const void *)word->address, 8);
			word->written = true;
		}
	}
}

void memory_free(const void *address, size_t size, const char *what)
{
	uint8_t bytes;

	for (uintptr_t at = (uintptr_t)address; size;) {
		struct word *word = take_word(&at, &size, &bytes);

		record(word, bytes, ACCESS_WRITE, "free");
		word->freed |= bytes;
		word->freed_as = what;
	}
}

void memory_reuse(const void *address, size_t size)
{
	uint8_t bytes;

	for (uintptr_t at = (uintptr_t)address; size;) {
		struct word *word = take_word(&at, &size, &bytes);

		word->freed &= (uint8_t)~bytes;
	}
}

void memory_reset(void)
{
	for (size_t i = 0; i < word_count; i++) {
		*bucket_of(words[i].address) = NULL;
		if (words[i].written)
			memcpy((void *)words[i].address, &words[i].original, 8);
	}
	for (int i = 0; i < MODEL_THREADS; i++)
		visited[i].count = 0;
	word_count = access_count = scratch_used = heap_used = 0;
}

void *model_alloc(size_t size)
{
	void *object = &heap[heap_used];

	heap_used += (size + 63) & ~(size_t)63;
	if (heap_used > sizeof(heap))
		model_fail("the scenario allocates too much");
	return memset(object, 0, size);
}

void model_free(void *object, size_t size)
{
	self->code = __builtin_return_address(0);
	memory_free(object, size, "freed object");
}
