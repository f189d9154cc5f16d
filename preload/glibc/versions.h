/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* versions.h - the symbol versions of glibc's lock functions. */
#ifndef AQS_PRELOAD_VERSIONS_H
#define AQS_PRELOAD_VERSIONS_H

#if defined(__x86_64__)
#define VERSION_FIRST     "GLIBC_2.2.5"
#define VERSION_COND      "GLIBC_2.3.2"
#define HAVE_OLD_COND_ABI 1
#elif defined(__aarch64__)
#define VERSION_FIRST "GLIBC_2.17"
#define VERSION_COND  VERSION_FIRST
#else
#error "aqsshim supports x86-64 and aarch64"
#endif
#define VERSION_C11     "GLIBC_2.28"
#define VERSION_CLOCK   "GLIBC_2.30"
#define VERSION_MERGED  "GLIBC_2.34" /* libpthread moved into libc */
#define VERSION_SETATTR "GLIBC_2.41"

#endif
