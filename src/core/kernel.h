/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* kernel.h - a bare system call: syscall() sets errno, and libfaketime wraps it. */
#ifndef AQS_CORE_KERNEL_H
#define AQS_CORE_KERNEL_H

#include <stddef.h>
#include <sys/mman.h>
#include <sys/syscall.h>

/* Returns the result, or a negated errno value. */
static inline long aqs_kernel(long number, long a, long b, long c, long d, long e, long f)
{
#if defined(__x86_64__)
	register long r10 __asm__("r10") = d;
	register long r8 __asm__("r8") = e;
	register long r9 __asm__("r9") = f;

	__asm__ volatile("syscall"
			 : "+a"(number)
			 : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
			 : "rcx", "r11", "memory");
	return number;
#elif defined(__aarch64__)
	register long x8 __asm__("x8") = number;
	register long x0 __asm__("x0") = a;
	register long x1 __asm__("x1") = b;
	register long x2 __asm__("x2") = c;
	register long x3 __asm__("x3") = d;
	register long x4 __asm__("x4") = e;
	register long x5 __asm__("x5") = f;

	__asm__ volatile("svc 0"
			 : "+r"(x0)
			 : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
			 : "memory");
	return x0;
#else
#error "aqsshim supports x86-64 and aarch64"
#endif
}

/* mmap() of readable and writable memory that is no file's. Returns NULL on failure. */
static inline void *aqs_kernel_map(void *at, size_t size, int flags)
{
	long address =
		aqs_kernel(SYS_mmap, (long)at, (long)size, PROT_READ | PROT_WRITE, flags, -1, 0);

	return address < 0 ? NULL : (void *)address;
}

#endif
