// SPDX-License-Identifier: LGPL-2.1-or-later
/* deep_cxx.cc - a plugin that locks its mutex inline, and leaves the waiting to libstdc++. */
#include <condition_variable>
#include <mutex>
#include <thread>

/* Two threads take turns. Returns how many were taken. */
extern "C" int take_turns(int each)
{
	std::mutex mutex;
	std::condition_variable changed;
	int turns = 0;
	auto play = [&](int side) {
		for (int i = 0; i < each; i++) {
			std::unique_lock<std::mutex> held(mutex);

			changed.wait(held, [&] { return turns % 2 == side; });
			turns++;
			changed.notify_one();
			std::this_thread::yield(); /* so that the other side finds the mutex held */
		}
	};
	std::thread other(play, 1);

	play(0);
	other.join();
	return turns;
}
