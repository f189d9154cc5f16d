/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * wrappers.cc - waits once through each of the C++ library's wrappers, and through a program's own.
 */
#include <condition_variable>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include "subject.h"

namespace bank
{
std::mutex ledger;
std::mutex vault;
std::shared_mutex rates;
std::condition_variable opened;
std::condition_variable_any closed;
int balance;

struct Account {
	static void deposit(int amount)
	{
		std::lock_guard<std::mutex> guard(ledger); // site: lock_guard
		balance += amount;
	}
};

template <typename Inner> struct CountedMutex {
	Inner &inner;

	void Lock() const
	{
		inner.lock();
	}
};

struct MutexLock {
	explicit MutexLock(const CountedMutex<std::mutex> &mutex)
	{
		mutex.Lock();
	}
};

/* Ends in "lock", but is none. */
struct Block {
	static void wait_for_turn()
	{
		MutexLock guard({ledger}); // site: own
		ledger.unlock();
	}
};

void audit()
{
	std::unique_lock<std::mutex> guard(ledger); // site: unique_lock
}

void move()
{
	std::scoped_lock guard(ledger, vault); // site: scoped_lock
}

void quote()
{
	std::shared_lock<std::shared_mutex> guard(rates); // site: shared_lock
}

void queue()
{
	std::unique_lock<std::mutex> guard(vault);
	opened.wait(guard, [] { return balance > 0; }); // site: wait
}

void linger()
{
	std::unique_lock<std::mutex> guard(vault);
	const std::chrono::milliseconds moment(1);
	closed.wait_for(guard, moment, [] { return false; }); // site: wait_for
}
} // namespace bank

int main()
{
	using namespace bank;

	pthread_t customer = start_blocked(queue);
	ledger.lock();
	rates.lock();
	pthread_t threads[] = {start_blocked([] { Account::deposit(1); }), start_blocked(audit),
			       start_blocked(move), start_blocked(quote),
			       start_blocked(Block::wait_for_turn)};
	rates.unlock();
	ledger.unlock();
	for (pthread_t thread : threads)
		join(thread);

	vault.lock();
	opened.notify_one();
	vault.unlock();
	join(customer);
	linger();

	std::thread([] {
		std::mutex local;
		std::lock_guard<std::mutex> guard(local); // site: lambda
	}).join();
}
