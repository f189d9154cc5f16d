/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* scheduling.c - the calls that set a policy; see scheduling.h. */
#include "entry/scheduling.h"

#include <errno.h>

#include "core/kernel.h"
#include "core/os.h"
#include "entry/export.h"
#include "glibc/functions.h"
#include "settings/settings.h"

/* The start of the kernel's struct sched_attr. */
struct attributes {
	uint32_t size;
	uint32_t policy;
};

static void note_policy(int policy)
{
	policy &= ~SCHED_RESET_ON_FORK;
	if (policy == SCHED_FIFO || policy == SCHED_RR || policy == SCHED_DEADLINE)
		aqs_os_expect_real_time();
}

ENTRY int entry_sched_setscheduler(pid_t pid, int policy, const struct sched_param *parameters)
{
	note_policy(policy);
	return GLIBC(sched_setscheduler)(pid, policy, parameters);
}
EXPORT(sched_setscheduler, VERSION_FIRST);

ENTRY int entry_pthread_setschedparam(pthread_t thread, int policy,
				      const struct sched_param *parameters)
{
	note_policy(policy);
	return GLIBC(pthread_setschedparam)(thread, policy, parameters);
}
EXPORT(pthread_setschedparam, VERSION_FIRST);

ENTRY int entry_pthread_attr_setschedpolicy(pthread_attr_t *attributes, int policy)
{
	note_policy(policy);
	return GLIBC(pthread_attr_setschedpolicy)(attributes, policy);
}
EXPORT(pthread_attr_setschedpolicy, VERSION_FIRST);

/* Serves until start-up. An allocator may call syscall(), so that cannot enter the loader. */
static long bare_syscall(long number, long a, long b, long c, long d, long e, long f)
{
	long result = aqs_kernel(number, a, b, c, d, e, f);

	if ((unsigned long)result < -4095UL)
		return result;
	errno = (int)-result;
	return -1;
}

/* The assembly below names these two. Relaxed: either value is code that is ready to run. */
#define FOR_ASSEMBLY __attribute__((used, visibility("hidden")))

FOR_ASSEMBLY void *_Atomic scheduling_next_syscall = (void *)bare_syscall;

FOR_ASSEMBLY long scheduling_syscall(long number, long pid, long second, long third)
{
	if ((int)number == SYS_sched_setscheduler)
		note_policy((int)second);

	void *next = atomic_load_explicit(&scheduling_next_syscall, memory_order_relaxed);
	long result = ((long (*)(long, ...))next)(number, pid, second, third, 0L, 0L, 0L);

	/* Only these answers show that the pointer can be followed. */
	if ((int)number == SYS_sched_setattr && second && (result == 0 || errno == EPERM))
		/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
		note_policy((int)((const struct attributes *)second)->policy);
	return result;
}

/* As glibc has it from 2.41 on. */
ENTRY int entry_sched_setattr(pid_t pid, struct attributes *attributes, unsigned flags)
{
	return (int)scheduling_syscall(SYS_sched_setattr, pid, (long)attributes, flags);
}
EXPORT(sched_setattr, VERSION_SETATTR);

#define TEXT(number)    TEXT_OF(number)
#define TEXT_OF(number) #number

/*
 * syscall(). Every other number must go on by a jump, with registers and stack as they
 * came: a clone() returns on another stack. C cannot promise that.
 */
/* clang-format off */
__asm__(".pushsection .text\n"
	".p2align 4\n"
	".globl entry_syscall\n"
	".type entry_syscall, %function\n"
	".symver entry_syscall, syscall@@" VERSION_FIRST "\n"
	"entry_syscall:\n"
	".cfi_startproc\n"
#ifdef __x86_64__
	"endbr64\n"
	"cmp $" TEXT(SYS_sched_setscheduler) ", %edi\n"
	"je scheduling_syscall\n"
	"cmp $" TEXT(SYS_sched_setattr) ", %edi\n"
	"je scheduling_syscall\n"
	"jmp *scheduling_next_syscall(%rip)\n"
#else
	"hint 34\n" /* bti c */
	"cmp w0, " TEXT(SYS_sched_setscheduler) "\n"
	"b.eq 1f\n"
	"cmp w0, " TEXT(SYS_sched_setattr) "\n"
	"b.eq 1f\n"
	"adrp x16, scheduling_next_syscall\n"
	"ldr x16, [x16, :lo12:scheduling_next_syscall]\n"
	"br x16\n"
	"1: b scheduling_syscall\n"
#endif
	".cfi_endproc\n"
	".size entry_syscall, . - entry_syscall\n"
	".popsection");
/* clang-format on */

void scheduling_start(void)
{
	void *next = glibc_address(GLIBC_syscall);

	if (next)
		atomic_store_explicit(&scheduling_next_syscall, next, memory_order_relaxed);
	if (settings_take(FAMILIES))
		note_policy((int)aqs_kernel(SYS_sched_getscheduler, 0, 0, 0, 0, 0, 0));
}
