/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sem.c - see sem.h. */
#include "sync/sem.h"

#include <errno.h>

#define WAITER (UINT64_C(1) << AQS_EPOCH_SHIFT)

static bool try_acquire(uint64_t *state, enum aqs_mode mode)
{
	(void)mode;
	if (*state < AQS_SEM_PERMIT)
		return false;
	*state -= AQS_SEM_PERMIT;
	return true;
}

static int try_release(uint64_t *state)
{
	if (*state / AQS_SEM_PERMIT == AQS_SEM_MAX)
		return EOVERFLOW;
	*state += AQS_SEM_PERMIT;
	return 0;
}

static const struct aqs_policy policy = {
	.try_acquire = try_acquire,
	.waiter_unit = {[AQS_SHARED] = WAITER},
	.counted_bits = AQS_SEM_PERMIT - WAITER,
	.modes = AQS_SIGNAL_SHARED,
};

int aqs_sem_init(struct aqs_sem *sem, unsigned value)
{
	if (value > AQS_SEM_MAX)
		return EINVAL;
	*sem = (struct aqs_sem){.sync.state = value * AQS_SEM_PERMIT};
	return 0;
}

int aqs_sem_wait_slow(struct aqs_sem *sem, const struct aqs_deadline *deadline)
{
	struct aqs_request request = {.sync = &sem->sync,
				      .policy = &policy,
				      .mode = AQS_SHARED,
				      .turns = &sem->turns,
				      .deadline = deadline,
				      .interruptible = true,
				      .cancellable = true};

	return aqs_acquire(&request);
}

int aqs_sem_wait(struct aqs_sem *sem, const struct aqs_deadline *deadline)
{
	return aqs_sem_wait_fast(sem) ? 0 : aqs_sem_wait_slow(sem, deadline);
}

int aqs_sem_trywait(struct aqs_sem *sem)
{
	/* Looking first keeps a loop of failing calls from taking the poster's cache line. */
	if (!aqs_sem_value(sem))
		return EAGAIN;
	return aqs_sem_wait_fast(sem) || aqs_try_acquire(&sem->sync, &policy, AQS_SHARED) ? 0
											  : EAGAIN;
}

int aqs_sem_post(struct aqs_sem *sem)
{
	return aqs_sem_post_fast(sem) ? 0 : aqs_release(&sem->sync, &policy, try_release);
}

int aqs_sem_value(const struct aqs_sem *sem)
{
	/* Relaxed, as in glibc: the value promises nothing about other memory. */
	return (int)(atomic_load_explicit(&sem->sync.state, memory_order_relaxed) / AQS_SEM_PERMIT);
}
