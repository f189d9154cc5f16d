/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * machine.h - the simulated machine: its costs, its threads, and their time.
 *
 * Each thread is a fiber with a clock of its own, which its actions advance. The thread whose
 * clock is earliest runs. It may run a little ahead of the others while it does nothing that they
 * could soon affect, which saves most switches of fiber; see keep_in_step().
 */
#ifndef SIMULATOR_MACHINE_H
#define SIMULATOR_MACHINE_H

#include "../bench/bench.h"

#define MAX_CPUS    128
#define MAX_THREADS 1024

typedef uint64_t picos;
#define NS           UINT64_C(1000)
#define NEVER        (UINT64_MAX / 2)
#define LONGEST_LEAD (2000 * NS)

/* probe.c measures all but the last two, which two CPUs cannot show. */
#define COSTS(X)                                                                                   \
	X(access)       /* a load or store that hits, or a return */                               \
	X(step)         /* of a workload */                                                        \
	X(atomic)       /* a read-modify-write that hits */                                        \
	X(relax)        /* a spin hint */                                                          \
	X(clock)        /* reading it */                                                           \
	X(transfer)     /* of a cache line between two CPUs of a socket */                         \
	X(system_call)  /* one that finds nothing to do */                                         \
	X(yield)        /* likewise */                                                             \
	X(switching)    /* from one thread to another */                                           \
	X(queueing)     /* taking a thread off a run queue, or putting it on one */                \
	X(interrupt)    /* what it costs to wake or preempt another CPU */                         \
	X(wake_up)      /* from then until the woken thread runs */                                \
	X(timer)        /* what a deadline adds to the CPU time of a sleep */                      \
	X(slice)        /* of time, for a thread with others queued behind it */                   \
	X(far_transfer) /* between sockets */                                                      \
	X(shared_read)  /* how long a read keeps others from a line that nobody has changed */

#define FIELD(name) picos name;
extern struct costs {
	COSTS(FIELD)
} costs;
#undef FIELD

extern struct machine {
	uint64_t cpus, sockets;
	uint64_t random;
	uint64_t effort; /* of the simulator so far, in about the time that one access takes it */
	uint64_t transfers, sleeps;
} machine;

typedef unsigned __int128 cpu_set;

struct thread {
	cpu_set cpu_bit, socket_bits;
	picos now;
	picos limit;    /* of its stay on the CPU, if another is waiting */
	picos drained;  /* when its stores so far will have reached the cache */
	picos fetching; /* when the transfer of `fetched` began */
	struct line *fetched;
	struct cpu *cpu;     /* that it is on, or last was; NULL for the observer */
	struct thread *next; /* in a run queue, or a cache line's */
	const void *code;    /* of its latest access */
	int id;
	unsigned place; /* in the calendar, or 0 */
	bool asleep;
};

/* scheduler.c. Outside the threads, `self` is the observer, whose actions are free. */
extern struct thread *self;
extern picos horizon; /* the earliest time at which anybody else acts */

void start_threads(unsigned count, void (*body)(unsigned id));
/* For the observer. Returns how many threads have yet to finish; fails if none of them can. */
unsigned run_until(picos time);
picos cpu_time_used(void);

/* Lets all that is earlier happen. The second may also lose the CPU at the end of a slice. */
void catch_up(void);
void take_turn(void);

/* Stops the thread on its CPU. Resuming it also cuts short any catch_up() that it is in. */
void stall(void);
void resume(struct thread *thread, picos time);

void compute(picos length);
void give_way(void);
void fall_asleep(picos deadline);
void forget_deadline(struct thread *thread);
/* Returns what it costs the caller. */
picos wake(struct thread *thread);

/* caches.c */
void caches_init(void);
/* Spins until the line leaves this CPU, or for a while, without playing each turn out. */
void spin_on(const volatile void *address);
void print_stalls(void);

/* futex.c */
long simulate_futex(uint32_t *word, int operation, uint32_t value, long extra, uint32_t *other,
		    uint32_t last);

static inline void keep_in_step(picos lead)
{
	if (__builtin_expect(self->now > horizon + lead || self->now >= self->limit, 0))
		take_turn();
}

static inline uint64_t random_up_to(uint64_t limit)
{
	machine.random = machine.random * UINT64_C(6364136223846793005) + 1;
	return (uint64_t)((unsigned __int128)machine.random * limit >> 64);
}

/* Within an eighth either way, so that threads do not fall into lockstep as real ones never do. */
static inline picos about(picos cost)
{
	return cost - cost / 8 + random_up_to(cost / 4);
}

static inline picos later(picos a, picos b)
{
	return a > b ? a : b;
}

static inline picos sooner(picos a, picos b)
{
	return a < b ? a : b;
}

static inline picos from_timespec(const struct timespec *time)
{
	return sooner((picos)time->tv_sec, 1000000) * NS_PER_SECOND * NS +
	       (picos)time->tv_nsec * NS;
}

#endif
