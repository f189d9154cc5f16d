# SPDX-License-Identifier: LGPL-2.1-or-later
AC_PREREQ([2.69])
AC_INIT([aqsshim], [0.2.0])
AC_CONFIG_SRCDIR([preload/local.mk])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_ARG_ENABLE([command],
  [AS_HELP_STRING([--disable-command],
    [build only the library, which needs neither libdw nor Jansson;
     --enable-command=auto builds the command if it can])],
  [], [enable_command=yes])
AC_ARG_ENABLE([unit-tests],
  [AS_HELP_STRING([--disable-unit-tests],
    [leave the tests that need Check out of "make check"])],
  [], [enable_unit_tests=yes])

# CFLAGS defaults to -g -O2.
AC_PROG_CC

# The target. Ask the compiler, not the triplet, so that -m32 and musl-gcc are seen too.

dnl AQS_REQUIRE_TARGET(what, preprocessor condition, why not)
AC_DEFUN([AQS_REQUIRE_TARGET], [
  AC_MSG_CHECKING([for $1])
  AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#include <stdlib.h>
#if !($2)
#error unsupported
#endif
]])], [AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])
    AC_MSG_ERROR([$3])])])

AC_CHECK_HEADER([stdlib.h], [],
  [AC_MSG_ERROR([$CC has no C library headers for this target (Debian: libc6-dev)])], [ ])
AQS_REQUIRE_TARGET([x86-64 or aarch64],
  [(defined __x86_64__ || defined __AARCH64EL__) && defined __LP64__],
  [unsupported architecture: aqsshim knows glibc's lock layouts and symbol versions
only for x86-64 and little-endian aarch64, with 64-bit pointers])
AQS_REQUIRE_TARGET([glibc on Linux],
  [defined __linux__ && defined __GLIBC__ && !defined __UCLIBC__],
  [unsupported C library: aqsshim replaces functions of glibc on Linux,
and cannot work with musl, uClibc or any other])
AQS_REQUIRE_TARGET([glibc 2.34 or later],
  [__GLIBC__ > 2 || __GLIBC_MINOR__ >= 34],
  [unsupported C library: aqsshim needs glibc 2.34 or later])

AC_PROG_CXX
AM_PROG_AR
# libaqs.a has a rule of its own, and a static preload would be of no use.
LT_INIT([disable-static])
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AS_IF([test -z "$OBJCOPY"], [AC_MSG_ERROR([objcopy is missing (Debian: binutils)])])

# Dependencies. Gather all that are missing, so that one run names them all.

m4_ifndef([PKG_PROG_PKG_CONFIG],
  [m4_fatal([pkg-config's Autoconf macros are missing (Debian: pkgconf)])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [AC_MSG_ERROR([pkg-config is missing (Debian: pkgconf)])])

dnl AQS_NOTE_MISSING(list variable, description, Debian package)
AC_DEFUN([AQS_NOTE_MISSING], [$1="${$1:+${$1}, }$2 (Debian: $3)"])

missing= command_missing= TESTS_MISSING=

# Only liburcu's inline headers are used: nothing links against it.
PKG_CHECK_MODULES([URCU], [liburcu >= 0.13], [],
  [AQS_NOTE_MISSING([missing], [liburcu 0.13 or later], [liburcu-dev])])

AS_IF([test "$enable_command" != no], [
  PKG_CHECK_MODULES([DW], [libdw], [],
    [AQS_NOTE_MISSING([command_missing], [libdw from elfutils], [libdw-dev])])
  PKG_CHECK_MODULES([JANSSON], [jansson], [],
    [AQS_NOTE_MISSING([command_missing], [Jansson], [libjansson-dev])])
  AC_CHECK_LIB([stdc++], [__cxa_demangle], [:],
    [AQS_NOTE_MISSING([command_missing], [libstdc++ for demangling], [g++])])])
AS_CASE([$enable_command:$command_missing],
  [yes: | auto:], [enable_command=yes],
  [no:* | auto:*], [enable_command=no],
  [yes:*], [missing="${missing:+$missing, }$command_missing.
With --disable-command, the library alone is built, and needs only liburcu"],
  [AC_MSG_ERROR([--enable-command takes yes, no or auto])])
AS_IF([test -n "$missing"], [AC_MSG_ERROR([missing: $missing.])])
AM_CONDITIONAL([BUILD_COMMAND], [test "$enable_command" = yes])

# What only the tests need stops "make check", not the build.
AS_IF([test "$enable_unit_tests" != no],
  [PKG_CHECK_MODULES([CHECK], [check], [],
    [AQS_NOTE_MISSING([TESTS_MISSING], [Check], [check])])])
AM_CONDITIONAL([BUILD_UNIT_TESTS], [test "$enable_unit_tests" != no])

AC_LANG_PUSH([C++])
AC_MSG_CHECKING([whether $CXX builds C++ programs])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mutex>]], [[std::mutex m;]])],
  [have_cxx=yes],
  [have_cxx=no
   AQS_NOTE_MISSING([TESTS_MISSING], [a C++ compiler], [g++])])
AC_MSG_RESULT([$have_cxx])
AC_LANG_POP([C++])
AM_CONDITIONAL([HAVE_CXX], [test "$have_cxx" = yes])
AC_SUBST([TESTS_MISSING])

dnl AQS_CHECK_SANITIZER(variable, flags): sets it to the flags if a program built with them runs.
AC_DEFUN([AQS_CHECK_SANITIZER], [
  AC_MSG_CHECKING([whether $2 works])
  aqs_saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS $2"
  aqs_works=no
  # Older runtimes crash at random under wide address randomisation, so try without it first.
  AC_LINK_IFELSE([AC_LANG_PROGRAM()],
    [AS_IF([test "$cross_compiling" = no &&
            { setarch -R ./conftest || ./conftest; } >&AS_MESSAGE_LOG_FD 2>&1], [aqs_works=yes])])
  CFLAGS=$aqs_saved_CFLAGS
  AC_MSG_RESULT([$aqs_works])
  AS_IF([test "$aqs_works" = yes], [$1="$2"], [$1=])
  AC_SUBST([$1])])
AQS_CHECK_SANITIZER([ASAN_FLAGS], [-fsanitize=address,undefined -fno-sanitize-recover=all])
AQS_CHECK_SANITIZER([TSAN_FLAGS], [-fsanitize=thread])

AC_CONFIG_FILES([Makefile aqs.pc:src/libaqs/aqs.pc.in])
AC_OUTPUT

AS_IF([test -n "$command_missing"],
  [AC_MSG_WARN([the aqsshim command is left out; it needs $command_missing])])
AS_IF([test -n "$TESTS_MISSING"], [AC_MSG_WARN(["make check" will need $TESTS_MISSING])])
