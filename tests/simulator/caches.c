/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * caches.c - who holds each cache line, and what an access costs: the simulator's side of hooks.h.
 *
 * A read hits if the CPU holds the line, and a write if no other does. Anything else asks for a
 * transfer. A line serves its requests one at a time, in the order they came:
 *
 *   asked ... queued ... begun ------- taken from its holders ------- arrived
 *
 * So a CPU keeps a line that others want for half a transfer, and can use it several times.
 * A read of a line that its holder has changed takes it whole, as on the machine measured, so a
 * write that follows is free. Other reads leave copies behind, and overlap. A thread waits for
 * every transfer but that of a plain store to a line with no queue; its next release or atomic
 * update waits for those.
 *
 * Processors overlap the misses of a section. That is allowed for only where a plain access is to
 * one of the next few lines after the last miss. Caches are unlimited, and the first CPU to touch a
 * line gets it for nothing.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "hooks.h"
#include "machine.h"

#define LINE_BYTES 64
/* A thread that hits may lead by this part of the time for which the line has not moved. */
#define LEAD_SHARE   64
#define LINES_AHEAD  4
#define LONGEST_SPIN (50000 * NS)
#define SITES        4096
#define SITES_LISTED 12

struct line {
	cpu_set holders;
	picos free_at;
	struct thread *waiting; /* behind the request that is under way: the last of a ring */
	struct thread *spinner;
	picos changed_at; /* by its holder, or 0 */
	bool requested;
};

/* The linker's bounds of all static data, which includes the stacks and the workloads' heap. */
extern char __data_start[], _end[];

static struct line *lines;
static uintptr_t first_line, line_count;

/* Where the code under test waited for lines. */
static struct site {
	const void *code;
	uint64_t transfers;
	picos waited;
} sites[SITES];

void caches_init(void)
{
	first_line = (uintptr_t)__data_start / LINE_BYTES;
	line_count = (uintptr_t)_end / LINE_BYTES + 1 - first_line;
	lines = mmap(NULL, line_count * sizeof(*lines), PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (lines == MAP_FAILED)
		fail("out of memory");
}

static void note_stall(picos waited)
{
	uintptr_t slot = (uintptr_t)self->code;

	while (sites[slot % SITES].code && sites[slot % SITES].code != self->code)
		slot++;
	sites[slot % SITES].code = self->code;
	sites[slot % SITES].transfers++;
	sites[slot % SITES].waited += waited;
}

static int longest_first(const void *left, const void *right)
{
	const struct site *a = left, *b = right;

	return (a->waited < b->waited) - (a->waited > b->waited);
}

void print_stalls(void)
{
	qsort(sites, SITES, sizeof(*sites), longest_first);
	for (const struct site *site = sites; site < sites + SITES_LISTED && site->code; site++)
		printf("%s{\"code\": \"%#" PRIxPTR "\", \"transfers\": %" PRIu64
		       ", \"ns\": %" PRIu64 "}",
		       site == sites ? "" : ", ", (uintptr_t)site->code - 1, site->transfers,
		       site->waited / NS);
}

static bool hits(const struct line *line, unsigned kind)
{
	return kind & ACCESS_WRITE ? line->holders == self->cpu_bit
				   : (line->holders & self->cpu_bit) != 0;
}

/* Returns at the moment when the line leaves its holders. */
static void await_turn(struct line *line)
{
	if (line->requested) {
		self->next = line->waiting ? line->waiting->next : self;
		if (line->waiting)
			line->waiting->next = self;
		line->waiting = self;
		stall();
	} else {
		line->requested = true;
		self->now = later(self->now, line->free_at) + costs.transfer / 2;
		catch_up();
	}
}

static void serve_next(struct line *line)
{
	struct thread *last = line->waiting, *first = last ? last->next : NULL;

	line->requested = first;
	if (!first)
		return;
	last->next = first->next;
	if (first == last)
		line->waiting = NULL;
	resume(first, later(first->now, line->free_at) + costs.transfer / 2);
}

/* Gives the line to this CPU, and returns when it arrives. */
static picos move(struct line *line, bool writing, picos begun)
{
	bool whole = writing || line->changed_at;
	bool far =
		whole ? line->holders & ~self->socket_bits : !(line->holders & self->socket_bits);
	picos length = about(far ? costs.far_transfer : costs.transfer);

	line->free_at = begun + (whole || far ? length : costs.shared_read);
	line->holders = whole ? self->cpu_bit : line->holders | self->cpu_bit;
	line->changed_at = 0;
	if (line->spinner && line->spinner->now > line->free_at)
		resume(line->spinner, line->free_at);
	self->fetched = line;
	self->fetching = begun;
	machine.transfers++;
	return begun + length;
}

/* When a transfer could have begun, had the processor run ahead to it. */
static picos earliest_start(const struct line *line, unsigned kind)
{
	if (kind & ACCESS_ATOMIC || line <= self->fetched || line > self->fetched + LINES_AHEAD)
		return self->now;
	/* Not if that miss is long past, nor if the line has been written since it began. */
	return self->now > self->fetching + 2 * costs.far_transfer ||
			       line->changed_at > self->fetching
		       ? self->now
		       : self->fetching;
}

static void transfer(struct line *line, unsigned kind)
{
	picos asked = self->now;
	picos begun = later(earliest_start(line, kind), line->free_at);
	bool writing = kind & ACCESS_WRITE, unqueued = !line->requested && begun <= asked;

	if (unqueued && kind == ACCESS_WRITE) {
		self->drained = later(self->drained, move(line, writing, begun));
	} else if (unqueued && begun < asked) {
		self->now = later(asked, move(line, writing, begun));
	} else {
		await_turn(line);
		self->now = move(line, writing, self->now - costs.transfer / 2);
		serve_next(line);
	}
	note_stall(self->now - asked);
}

static __attribute__((noinline)) void miss(struct line *line, unsigned kind)
{
	take_turn();
	if (!line->holders)
		line->holders = self->cpu_bit;
	else if (!hits(line, kind))
		transfer(line, kind);
}

/* The access itself must follow with no switch of fiber between. */
static inline void touch(uintptr_t address, unsigned kind)
{
	uintptr_t index = address / LINE_BYTES - first_line;

	machine.effort++;
	self->now += costs.access;
	/* Constants, thread-local variables, and whatever the observer does. */
	if (index >= line_count || !self->cpu)
		return;

	struct line *line = &lines[index];
	picos unmoved = later(self->now, line->free_at) - line->free_at;

	/* A request that is not yet made needs half a transfer to get here. */
	keep_in_step(line->requested
			     ? 0
			     : sooner(costs.transfer / 2 + unmoved / LEAD_SHARE, LONGEST_LEAD));
	if (!hits(line, kind))
		miss(line, kind);
	if (kind & ACCESS_WRITE)
		line->changed_at = self->now;
}

void memory_access(const volatile void *address, size_t size, unsigned kind)
{
	uintptr_t at = (uintptr_t)address, end = at + size;

	do
		touch(at, kind);
	while ((at = (at | (LINE_BYTES - 1)) + 1) < end);
}

void spin_on(const volatile void *address)
{
	struct line *line = &lines[(uintptr_t)address / LINE_BYTES - first_line];

	self->now += costs.relax;
	catch_up();
	if (!hits(line, ACCESS_READ))
		return;
	line->spinner = self;
	self->now = later(self->now, sooner(self->now + LONGEST_SPIN, self->limit));
	catch_up();
	line->spinner = NULL;
}

/* Takes the line for a write that comes after all earlier stores, and returns what is there. */
static uint64_t begin_update(struct operand operand)
{
	self->now = later(self->now, self->drained);
	touch((uintptr_t)operand.address, ACCESS_WRITE | ACCESS_ATOMIC);
	return current_value(operand);
}

static void write_value(struct operand operand, uint64_t value)
{
	memcpy((void *)operand.address, &value, operand.size);
}

uint64_t simulate_load(struct operand operand)
{
	touch((uintptr_t)operand.address, ACCESS_READ | ACCESS_ATOMIC);
	return current_value(operand);
}

uint64_t simulate_update(struct operand operand, enum update update, uint64_t argument)
{
	uint64_t old = 0;

	if (update == UPDATE_STORE && operand.order != memory_order_seq_cst) {
		if (operand.order != memory_order_relaxed)
			self->now = later(self->now, self->drained);
		touch((uintptr_t)operand.address, ACCESS_WRITE);
	} else {
		old = begin_update(operand);
		self->now += costs.atomic;
	}
	write_value(operand, combine(old, update, argument));
	return old;
}

uint64_t simulate_swap(struct operand operand, uint64_t expected, uint64_t desired,
		       int failure_order, bool weak, bool *swapped)
{
	uint64_t old = begin_update(operand);

	(void)failure_order;
	(void)weak;
	self->now += costs.atomic;
	*swapped = old == expected;
	if (*swapped)
		write_value(operand, desired);
	return old;
}
