// SPDX-License-Identifier: LGPL-2.1-or-later
/* scheduling.c - each way to a real-time policy is noticed, and the calls do what they did. */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/process.h"
#include "harness/task.h"

#include <dlfcn.h>
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's struct sched_attr. */
struct attributes {
	uint32_t size, policy;
	uint64_t flags;
	uint32_t nice, priority;
	uint64_t runtime, deadline, period;
};

static struct lock gate;
static atomic_int latest, passed, waiter;

/* Gives 0 or an errno value. A thread that has its policy already needs only its priority. */
static int become_real_time(int priority)
{
	struct attributes attributes = {sizeof(attributes), SCHED_FIFO, .priority = priority};
	struct sched_param parameters = {priority};
	int (*setattr)(pid_t, struct attributes *, unsigned) = dlsym(RTLD_DEFAULT, "sched_setattr");

	if (variant_is("setscheduler"))
		return error_of(sched_setscheduler(0, SCHED_RR | SCHED_RESET_ON_FORK, &parameters));
	if (variant_is("setschedparam"))
		return pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
	if (variant_is("raw_setscheduler"))
		return error_of((int)syscall(SYS_sched_setscheduler, 0, SCHED_FIFO, &parameters));
	if (variant_is("setattr") && setattr)
		return error_of(setattr(0, &attributes, 0));
	if (variant_is("setattr") || variant_is("raw_setattr"))
		return error_of((int)syscall(SYS_sched_setattr, 0, &attributes, 0));
	return error_of(sched_setparam(0, &parameters));
}

static void check_allowed(int error)
{
	if (error == EPERM || error == ENOSYS)
		skip("needs the privilege to use SCHED_FIFO");
	OK(error);
}

static void *wait_at(void *priority)
{
	check_allowed(become_real_time(*(int *)priority));
	waiter = gettid();
	OK(lock_take(&gate));
	latest = *(int *)priority;
	passed++;
	return NULL;
}

static void check_highest_goes_first(void)
{
	static int priorities[] = {1, 3, 2};
	pthread_attr_t attributes;
	pthread_t thread;

	OK(pthread_attr_init(&attributes));
	if (variant_is("attributes")) {
		OK(pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED));
		OK(pthread_attr_setschedpolicy(&attributes, SCHED_FIFO));
		OK(pthread_attr_setschedparam(&attributes, &(struct sched_param){1}));
	}
	lock_init(&gate, "sem");
	OK(lock_take(&gate));
	for (int i = 0; i < LENGTH(priorities); i++) {
		waiter = 0;
		check_allowed(pthread_create(&thread, &attributes, wait_at, &priorities[i]));
		AWAIT(waiter && is_asleep(waiter));
	}
	for (int i = 0; i < LENGTH(priorities); i++) {
		OK(lock_release(&gate));
		AWAIT(passed > i);
		EQUAL(latest, LENGTH(priorities) - i);
	}
}

CASE_FOR(policy_is_noticed, NOT_FAIR,
	 "setscheduler setschedparam attributes setattr raw_setscheduler raw_setattr")
{
	check_highest_goes_first();
}

CASE(heir, BY_SCRIPT)
{
	check_highest_goes_first();
}

CASE(inherited_policy_is_noticed, NOT_FAIR)
{
	check_allowed(error_of(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1})));
	OK(execl("/proc/self/exe", program_invocation_name, "scheduling/heir", NULL));
}

CASE(errors_get_through, ALL)
{
	void *gone = map_page(MAP_PRIVATE);
	struct sched_param parameters = {1000};

	revoke_page(gone);
	EQUAL(error_of((int)syscall(SYS_sched_setattr, 0, gone, 0)), EFAULT);
	EQUAL(error_of((int)syscall(SYS_sched_setscheduler, 0, SCHED_FIFO, &parameters)), EINVAL);
	EQUAL(error_of(sched_setscheduler(0, SCHED_FIFO, &parameters)), EINVAL);
	EQUAL(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters), EINVAL);
	EQUAL(error_of((int)syscall(SYS_close, -1)), EBADF);
}

CASE(syscall_passes_six_arguments, ALL)
{
	long page = sysconf(_SC_PAGESIZE);
	int file = memfd_create("pages", 0);

	EQUAL(pwrite(file, "x", 1, page), 1);
	long address = syscall(SYS_mmap, NULL, page, PROT_READ, MAP_SHARED, file, page);

	CHECK(address != -1);
	EQUAL(*(char *)address, 'x'); /* NOLINT(performance-no-int-to-ptr) */
}

#ifdef __x86_64__
static void leave(void)
{
	_exit(0);
}

/* The child returns from syscall() to whatever is on top of its new stack. */
CASE(syscall_adds_no_frame, ALL)
{
	static _Alignas(16) void *stack[4096];
	void **top = &stack[LENGTH(stack) - 2];

	*top = (void *)leave;
	reap((pid_t)syscall(SYS_clone, SIGCHLD, top, 0, 0, 0));
}
#endif
