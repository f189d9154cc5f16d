/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * worker.c - a program whose use of CPU time, memory and locks is known.
 *
 * Alone, it does one piece of work. Given the paths of two FIFOs it is a server: after a costly
 * start it does a piece for each byte from the first, and answers on the second.
 */
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

struct cost {
	long cpu_ms;
	size_t mebibytes;
	int acquisitions;
};

static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;

static void *spend(void *argument)
{
	const struct cost *cost = argument;
	size_t size = cost->mebibytes << 20;
	char *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct timespec used = {0};

	if (memory == MAP_FAILED)
		abort();
	memset(memory, 1, size);
	munmap(memory, size);
	for (int i = 0; i < cost->acquisitions; i++) {
		pthread_mutex_lock(&shared_lock);
		pthread_mutex_unlock(&shared_lock);
	}
	while (used.tv_sec * 1000 + used.tv_nsec / 1000000 < cost->cpu_ms)
		clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return NULL;
}

/* The thread has gone by the time anyone asks what was used. */
static void spend_in_thread(struct cost cost)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, spend, &cost) != 0)
		abort();
	pthread_join(thread, NULL);
}

int main(int argc, char **argv)
{
	const struct cost piece = {50, 16, 77};
	char byte;

	if (argc < 3) {
		spend_in_thread(piece);
		return EXIT_SUCCESS;
	}
	spend_in_thread((struct cost){300, 64, 1000});

	int requests = open(argv[1], O_RDWR);
	int answers = open(argv[2], O_RDWR);

	close(creat("up", 0666));
	while (read(requests, &byte, 1) == 1) {
		spend_in_thread(piece);
		if (write(answers, "\n", 1) != 1)
			break;
	}
	return EXIT_FAILURE;
}
