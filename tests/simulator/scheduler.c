/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * scheduler.c - the order of events, and which thread is on which CPU.
 *
 * The calendar is a heap of the threads that will act without anybody's help: those on a CPU,
 * those asleep until a deadline, and the observer. The running fiber is not in it.
 *
 * Each CPU has a run queue, served in turn for a slice each. A woken thread takes its last CPU if
 * that is idle, else the nearest idle one, else queues on its last; there it preempts in half of
 * all slices, as Linux's does when the running thread has had more than its share.
 * A CPU takes a thread from the longest
 * queue when it runs out, and at the end of a slice if that evens them out.
 */
#include "fiber.h"

/* A switch of fiber takes the simulator about as long as this many accesses. */
#define SWITCH_EFFORT 16
#define TIMER_SLACK   (50000 * NS) /* Linux's default */
/* Clocks do not start from zero, which code may take for "never". */
#define BOOT (NS_PER_SECOND * NS)

struct cpu {
	struct thread *running;
	struct thread *first;
	cpu_set socket; /* all of its CPUs */
	picos since;    /* when the running thread came, or the last one had gone */
	picos used;
	unsigned queued;
	bool preemptible;
};

static struct thread threads[MAX_THREADS];
static struct thread observer = {.id = FIBER_HOME, .now = BOOT, .limit = NEVER};
static struct cpu cpus[MAX_CPUS];
static unsigned unfinished;
static void (*thread_body)(unsigned id);

static struct entry {
	picos time;
	struct thread *thread;
} calendar[MAX_THREADS + 2]; /* from 1 */
static unsigned entries;

struct thread *self = &observer;
picos horizon = NEVER;

static void put(unsigned place, struct entry entry)
{
	calendar[place] = entry;
	entry.thread->place = place;
}

/* Fills a hole in the heap. */
static void settle(unsigned place, struct entry entry)
{
	for (; place > 1 && entry.time < calendar[place / 2].time; place /= 2)
		put(place, calendar[place / 2]);
	for (unsigned child; (child = 2 * place) <= entries; place = child) {
		child += child < entries && calendar[child + 1].time < calendar[child].time;
		if (entry.time < calendar[child].time)
			break;
		put(place, calendar[child]);
	}
	put(place, entry);
	horizon = calendar[1].time;
}

static void book(struct thread *thread, picos time)
{
	settle(++entries, (struct entry){time, thread});
}

static void cancel(struct thread *thread)
{
	struct entry last = calendar[entries--];

	if (last.thread != thread)
		settle(thread->place, last);
	horizon = entries ? calendar[1].time : NEVER;
	thread->place = 0;
}

static void enqueue(struct cpu *cpu, struct thread *thread, bool in_front)
{
	struct thread **link = &cpu->first;

	while (*link && !in_front)
		link = &(*link)->next;
	thread->next = *link;
	*link = thread;
	cpu->queued++;
}

static struct thread *dequeue(struct cpu *cpu)
{
	struct thread *thread = cpu->first;

	cpu->first = thread->next;
	cpu->queued--;
	return thread;
}

static void begin_slice(struct cpu *cpu)
{
	cpu->running->limit = cpu->running->now + about(costs.slice);
	cpu->preemptible = random_up_to(2);
}

static void install(struct cpu *cpu, struct thread *thread, picos since, picos delay)
{
	cpu->running = thread;
	cpu->since = since;
	thread->cpu = cpu;
	thread->cpu_bit = (cpu_set)1 << (cpu - cpus);
	thread->socket_bits = cpu->socket;
	thread->now = later(thread->now, since + delay);
	begin_slice(cpu);
	book(thread, thread->now);
}

static struct cpu *idle_cpu_near(struct cpu *last)
{
	struct cpu *found = NULL;

	for (uint64_t i = 0; i < machine.cpus; i++) {
		struct cpu *cpu = &cpus[((uint64_t)(last - cpus) + i) % machine.cpus];

		if (!cpu->running && cpu->socket == last->socket)
			return cpu;
		if (!cpu->running && !found)
			found = cpu;
	}
	return found;
}

void forget_deadline(struct thread *thread)
{
	if (thread->place)
		cancel(thread);
}

/* Returns whether another CPU had to be interrupted. */
static bool make_runnable(struct thread *thread, picos now)
{
	struct cpu *cpu = idle_cpu_near(thread->cpu);

	thread->asleep = false;
	forget_deadline(thread);
	if (cpu) {
		picos arrival = later(now + about(costs.wake_up), cpu->since + costs.switching);

		/* The wait for an idle CPU is nobody's CPU time. */
		install(cpu, thread, arrival - costs.switching / 2, costs.switching / 2);
		return true;
	}
	cpu = thread->cpu;
	enqueue(cpu, thread, cpu->preemptible);
	if (cpu->preemptible)
		cpu->running->limit = sooner(cpu->running->limit, now);
	return cpu->preemptible && cpu != self->cpu;
}

picos wake(struct thread *thread)
{
	return costs.queueing + (make_runnable(thread, self->now) ? about(costs.interrupt) : 0);
}

/* Runs whoever is next, and returns when that is the caller. */
static void dispatch(void)
{
	while (calendar[1].thread->asleep)
		make_runnable(calendar[1].thread, horizon);
	self = calendar[1].thread;
	cancel(self);
	machine.effort += SWITCH_EFFORT;
	fiber_switch(self->id);
}

void catch_up(void)
{
	if (self->now > horizon) {
		book(self, self->now);
		dispatch();
	}
}

void stall(void)
{
	dispatch();
}

void resume(struct thread *thread, picos time)
{
	forget_deadline(thread);
	thread->now = time;
	book(thread, time);
}

static void balance(struct cpu *cpu, unsigned load)
{
	struct cpu *busiest = cpu;

	for (struct cpu *each = cpus; each < cpus + machine.cpus; each++)
		if (each->queued > busiest->queued ||
		    (each->queued == busiest->queued && each->socket == cpu->socket))
			busiest = each;
	if (busiest->queued > load)
		enqueue(cpu, dequeue(busiest), false);
}

static void leave_cpu(void)
{
	struct cpu *cpu = self->cpu;

	cpu->used += self->now - cpu->since;
	if (!cpu->queued)
		balance(cpu, 0);
	if (cpu->queued) {
		install(cpu, dequeue(cpu), self->now, about(costs.switching));
	} else {
		cpu->running = NULL;
		cpu->since = self->now;
		cpu->used += costs.switching / 2;
	}
	dispatch();
}

void give_way(void)
{
	catch_up();
	if (self->cpu->queued) {
		enqueue(self->cpu, self, false);
		leave_cpu();
	}
}

void take_turn(void)
{
	catch_up();
	if (self->now < self->limit)
		return;
	begin_slice(self->cpu);
	balance(self->cpu, self->cpu->queued + 1);
	give_way();
}

void compute(picos length)
{
	if (!self->cpu)
		return;
	do {
		picos part = sooner(length, LONGEST_LEAD);

		self->now += part;
		length -= part;
		machine.effort++;
		keep_in_step(LONGEST_LEAD);
	} while (length);
}

void fall_asleep(picos deadline)
{
	machine.sleeps++;
	self->now += costs.queueing + (deadline < NEVER ? costs.timer : 0);
	self->asleep = true;
	if (deadline < NEVER)
		book(self, later(deadline + TIMER_SLACK, self->now));
	leave_cpu();
}

static void thread_main(void)
{
	thread_body((unsigned)self->id);
	catch_up();
	unfinished--;
	leave_cpu();
}

void start_threads(unsigned count, void (*body)(unsigned id))
{
	thread_body = body;
	unfinished = count;
	fiber_init(thread_main);
	for (unsigned i = 0; i < machine.cpus; i++)
		for (unsigned j = 0; j < machine.cpus; j++)
			if (i * machine.sockets / machine.cpus ==
			    j * machine.sockets / machine.cpus)
				cpus[i].socket |= (cpu_set)1 << j;
	for (unsigned i = 0, place = 0; i < count; i++) {
		struct thread *thread = &threads[i];
		struct cpu *cpu = &cpus[place];

		place = place + 1 < machine.cpus ? place + 1 : 0;
		thread->id = (int)i;
		fiber_rewind(thread->id);
		if (cpu->running) {
			enqueue(cpu, thread, false);
		} else {
			install(cpu, thread, BOOT, random_up_to(costs.wake_up));
			/* Part used, or every CPU would change threads at the same moment. */
			thread->limit = thread->now + random_up_to(costs.slice);
		}
	}
}

unsigned run_until(picos time)
{
	if (unfinished && !entries)
		fail("deadlock: %u threads are asleep, and nobody is left to wake them",
		     unfinished);
	observer.now = BOOT + time;
	catch_up();
	return unfinished;
}

picos cpu_time_used(void)
{
	picos sum = 0;

	for (struct cpu *cpu = cpus; cpu < cpus + machine.cpus; cpu++)
		sum += cpu->used + (cpu->running ? later(self->now, cpu->since) - cpu->since : 0);
	return sum;
}
