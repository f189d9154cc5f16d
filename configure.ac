AC_PREREQ([2.69])
AC_INIT([aqsshim], [0.1.0])
AC_CONFIG_SRCDIR([preload/local.mk])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_CXX
AM_PROG_AR
LT_INIT([disable-static])

PKG_CHECK_MODULES([URCU], [liburcu >= 0.13])
PKG_CHECK_MODULES([CHECK], [check])
PKG_CHECK_MODULES([DW], [libdw])
PKG_CHECK_MODULES([JANSSON], [jansson])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
