/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * lockbench.c - a plain pthread benchmark that knows nothing of the shim.
 *
 * One run measures one workload, checks its result and prints one line of JSON.
 */
#include "bench.h"

#include <stdlib.h>

const struct workload *const families[] = {
	lock_workloads,    rwlock_workloads,  pingpong_workloads, queue_workloads,
	pool_workloads,    barrier_workloads, crowd_workloads,    cache_workloads,
	service_workloads, store_workloads,   crypto_workloads,   NULL,
};

int main(int argc, char **argv)
{
	const struct workload *workload = parse_arguments(argc, argv);

	print_result(workload,
		     workload->measure ? workload->measure() : run_for_duration(workload));
	return EXIT_SUCCESS;
}
