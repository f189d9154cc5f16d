// SPDX-License-Identifier: LGPL-2.1-or-later
/* cxx.cc - the C++ library's locks, and cancellation unwinding through C++ frames. */
#include "harness/case.h"
#include "harness/task.h"
#include "libraries/load.h"

#include <chrono>
#include <condition_variable>
#include <cxxabi.h>
#include <mutex>
#include <semaphore.h>
#include <shared_mutex>
#include <unistd.h>

using namespace std::chrono_literals;

namespace
{
std::mutex mutex;
pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
sem_t sem;
int unwound;

struct holder_check {
	~holder_check()
	{
		EQUAL(mutex.native_handle()->__data.__owner, gettid());
		unwound++;
	}
};

int block_in_variant()
{
	const timespec far_off = {time(nullptr) + 3600, 0};

	if (variant_is("sem_wait"))
		return sem_wait(&sem);
	if (variant_is("sem_timedwait"))
		return sem_timedwait(&sem, &far_off);
	if (variant_is("cond_timedwait"))
		return pthread_cond_timedwait(&cond, mutex.native_handle(), &far_off);
	return pthread_cond_wait(&cond, mutex.native_handle());
}

int wait_among_destructors(void *)
{
	std::lock_guard<std::mutex> guard(mutex);
	holder_check check;

	try {
		return block_in_variant();
	} catch (abi::__forced_unwind &) {
		unwound++;
		throw;
	}
}

std::shared_timed_mutex shared;

int write_once(void *)
{
	std::unique_lock<std::shared_timed_mutex> guard(shared);

	return 0;
}

int try_reading(void *)
{
	return !std::shared_lock<std::shared_timed_mutex>(shared, 2ms).owns_lock();
}

struct lock_at_thread_exit {
	~lock_at_thread_exit()
	{
		std::lock_guard<std::mutex> guard(mutex);

		unwound++;
	}
};

int make_thread_local(void *)
{
	thread_local lock_at_thread_exit object;

	return 0;
}
} // namespace

CASE_FOR(cancel_runs_destructors_with_the_mutex, ALL,
	 "cond_wait cond_timedwait sem_wait sem_timedwait")
{
	for (int round = 1; round <= 2; round++) {
		task *waiter = spawn_blocked(wait_among_destructors, nullptr);

		cancel(waiter);
		EQUAL(join(waiter), CANCELLED);
		EQUAL(unwound, 2 * round);
	}
	/* A waiter left in the queue would swallow this wake-up. */
	task *waiter = spawn_blocked(wait_among_destructors, nullptr);

	OK(pthread_cond_signal(&cond));
	OK(sem_post(&sem));
	OK(join(waiter));
}

CASE(timed_waits_expire, ALL)
{
	std::condition_variable condition;
	std::unique_lock<std::mutex> guard(mutex);
	std::timed_mutex timed;

	CHECK(!condition.wait_for(guard, 2ms, [] { return false; }));
	timed.lock();
	OK(in_thread(
		[](void *held) -> int {
			return static_cast<std::timed_mutex *>(held)->try_lock_for(2ms);
		},
		&timed));
}

CASE(shared_mutex, ALL)
{
	shared.lock();
	EQUAL(in_thread(try_reading, nullptr), 1);
	shared.unlock();
	shared.lock_shared();
	OK(in_thread(try_reading, nullptr));
	task *writer = spawn_blocked(write_once, nullptr);

	shared.unlock_shared();
	OK(join(writer));
}

CASE(locked_in_a_thread_local_destructor, ALL)
{
	task *threads[3];

	mutex.lock();
	spawn_all(threads, LENGTH(threads), make_thread_local, nullptr);
	nap_us(5000);
	mutex.unlock();
	join_all(threads, LENGTH(threads));
	EQUAL(unwound, LENGTH(threads));
}

/* The plugin binds to libc first, but the C++ library was bound before it came. */
CASE(deep_bound_plugin_waits_through_the_hosts_library, ALL)
{
	void *take_turns = dlsym(load("deep_cxx", RTLD_NOW | RTLD_DEEPBIND), "take_turns");

	CHECK(take_turns);
	EQUAL(reinterpret_cast<int (*)(int)>(take_turns)(200), 400);
}
