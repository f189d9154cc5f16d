// SPDX-License-Identifier: LGPL-2.1-or-later
// latchbench.cc - the installed example's latch, beside std::latch and a mutex with a condition.
//
// Every round uses new latches. The three take turns, and a ratio is the median over the turns.
#define main latch_example
#include "../../docs/examples/latch.c" // NOLINT(bugprone-suspicious-include)
#undef main

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <latch>
#include <optional>
#include <thread>
#include <unistd.h>
#include <vector>

namespace
{

constexpr int turns = 5;
constexpr std::chrono::milliseconds run_time(200);
constexpr unsigned watchdog_seconds = 30;

void require(bool truth)
{
	if (!truth) {
		fputs("latchbench: wrong result\n", stderr);
		_exit(EXIT_FAILURE);
	}
}

struct AqsLatch {
	aqs_sync_t sync;

	explicit AqsLatch(int count)
	{
		require(latch_init(&sync, count) == 0);
	}
	void count_down()
	{
		require(latch_count_down(&sync) == 0);
	}
	void wait()
	{
		require(latch_wait(&sync) == 0);
	}
};

struct MutexLatch {
	pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
	pthread_cond_t opened = PTHREAD_COND_INITIALIZER;
	int left;

	explicit MutexLatch(int count) : left(count)
	{
	}
	void count_down()
	{
		pthread_mutex_lock(&mutex);

		bool last = --left == 0;

		pthread_mutex_unlock(&mutex);
		if (last)
			pthread_cond_broadcast(&opened);
	}
	void wait()
	{
		pthread_mutex_lock(&mutex);
		while (left)
			pthread_cond_wait(&opened, &mutex);
		pthread_mutex_unlock(&mutex);
	}
};

struct Row {
	const char *title;
	int threads;
	bool led; // thread 0 starts the others and awaits them; otherwise all meet as equals
	unsigned lead_steps;
	unsigned steps;
};

const Row rows[] = {
	{"uncontended", 1, false, 0, 0},
	{"2 threads meet", 2, false, 0, 0},
	{"8 threads meet", 8, false, 0, 0},
	{"64 threads meet", 64, false, 0, 0},
	{"fork and join 2, 2,000 steps each", 3, true, 0, 2000},
	{"fork and join 8, 2,000 steps each", 9, true, 0, 2000},
	{"fork and join 8, 50,000 steps each", 9, true, 0, 50000},
	{"fork and join 32 that have slept", 33, true, 1000000, 2000},
};

void do_steps(unsigned steps)
{
	for (uint64_t value = 1; steps > 0; steps--) {
		value = value * UINT64_C(6364136223846793005) + 1;
		__asm__ volatile("" : "+r"(value));
	}
}

template <class Latch> struct Run {
	struct Round {
		alignas(128) std::optional<Latch> start;
		alignas(128) std::optional<Latch> done;
	};
	struct alignas(128) Progress {
		std::atomic<long> round;
	};

	std::array<Round, 4> ring;
	const Row &row;
	std::vector<Progress> progress;
	std::atomic<long> last_round{-1};
	std::chrono::steady_clock::time_point began;

	explicit Run(const Row &row) : row(row), progress(row.threads)
	{
		prepare(1);
		prepare(2);
	}

	void prepare(long round)
	{
		if (row.led)
			ring[round % 4].start.emplace(1);
		ring[round % 4].done.emplace(row.threads - row.led);
	}

	void follow(int self, long round)
	{
		if (row.led)
			ring[round % 4].start->wait();
		do_steps(row.steps);
		progress[self].round.store(round, std::memory_order_relaxed);
		ring[round % 4].done->count_down();
		if (!row.led)
			ring[round % 4].done->wait();
	}

	// The first round is not timed: it waits for the threads to start.
	void lead(long round)
	{
		if (round == 2)
			began = std::chrono::steady_clock::now();
		if (round % (row.threads > 2 ? 8 : 256) == 0 &&
		    std::chrono::steady_clock::now() - began > run_time)
			last_round = round;
		if (row.led) {
			do_steps(row.lead_steps);
			ring[round % 4].start->count_down();
			ring[round % 4].done->wait();
		} else {
			follow(0, round);
		}
		require(progress.back().round.load(std::memory_order_relaxed) >= round);
		prepare(round + 2);
	}

	double rounds_per_second()
	{
		std::vector<std::jthread> others;

		alarm(watchdog_seconds);
		for (int self = 1; self < row.threads; self++)
			others.emplace_back([this, self] {
				for (long round = 0; round++ != last_round;)
					follow(self, round);
			});
		for (long round = 0; round++ != last_round;)
			lead(round);

		std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;

		return static_cast<double>(last_round - 1) / took.count();
	}
};

double median(std::vector<double> values)
{
	std::sort(values.begin(), values.end());
	return values[values.size() / 2];
}

} // namespace

int main()
{
	// glibc's mutex takes a short cut until there has been a second thread.
	std::thread([] {}).join();
	printf("%-36s %12s %14s %14s\n", "", "rounds/s", "x std::latch", "x mutex+cond");
	for (const Row &row : rows) {
		std::vector<double> speeds, over_std, over_mutex;

		for (int turn = 0; turn < turns; turn++) {
			speeds.push_back(Run<AqsLatch>(row).rounds_per_second());
			over_std.push_back(speeds.back() /
					   Run<std::latch>(row).rounds_per_second());
			over_mutex.push_back(speeds.back() /
					     Run<MutexLatch>(row).rounds_per_second());
		}
		printf("%-36s %12.0f %14.2f %14.2f\n", row.title, median(speeds), median(over_std),
		       median(over_mutex));
	}
}
