/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * subject.h - included ahead of every source that runs on the simulated machine. It reroutes the
 * two things that the product does in assembly: a system call, and a spin hint.
 */
#ifndef SIMULATOR_SUBJECT_H
#define SIMULATOR_SUBJECT_H

#include <stddef.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <urcu/arch.h>

#define AQS_CORE_KERNEL_H
long aqs_kernel(long number, long a, long b, long c, long d, long e, long f);
void *aqs_kernel_map(void *at, size_t size, int flags);

void simulate_relax(void);

#undef caa_cpu_relax
#define caa_cpu_relax() simulate_relax()

#endif
