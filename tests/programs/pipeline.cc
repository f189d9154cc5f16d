// SPDX-License-Identifier: LGPL-2.1-or-later
/* pipeline.cc - producers and consumers on a small queue made of the C++ library's locks. */
#include <condition_variable>
#include <iostream>
#include <mutex>
#include <queue>
#include <shared_mutex>
#include <thread>
#include <vector>

namespace
{
constexpr int pairs = 4;
constexpr long items_each = 10000;
constexpr size_t capacity = 16;

std::mutex mutex;
std::condition_variable not_full, not_empty;
std::queue<long> queue;

std::shared_mutex totals_mutex;
long sum, count;

void produce()
{
	for (long item = 1; item <= items_each; item++) {
		std::unique_lock<std::mutex> guard(mutex);

		not_full.wait(guard, [] { return queue.size() < capacity; });
		queue.push(item);
		guard.unlock();
		not_empty.notify_one();
	}
}

long pop()
{
	std::unique_lock<std::mutex> guard(mutex);

	not_empty.wait_for(guard, std::chrono::hours(1), [] { return !queue.empty(); });
	long item = queue.front();

	queue.pop();
	not_full.notify_one();
	return item;
}

void record(long item)
{
	std::unique_lock<std::shared_mutex> guard(totals_mutex);

	sum += item;
	count++;
}

void consume()
{
	for (long i = 0; i < items_each; i++) {
		record(pop());
		std::shared_lock<std::shared_mutex> guard(totals_mutex);

		if (sum < count)
			std::terminate();
	}
}
} // namespace

int main()
{
	std::vector<std::thread> threads;

	for (int i = 0; i < pairs; i++) {
		threads.emplace_back(produce);
		threads.emplace_back(consume);
	}
	for (std::thread &thread : threads)
		thread.join();
	std::cout << count << " items, sum " << sum << '\n';
}
