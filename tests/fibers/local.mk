# SPDX-License-Identifier: LGPL-2.1-or-later
# What the explorer and the simulator share. Each compiles it with a host.h of its own.
fibers_cppflags = -I$(top_srcdir)/tests/fibers
fibers_sources = \
	tests/fibers/fiber.c \
	tests/fibers/fiber.h \
	tests/fibers/hooks.c \
	tests/fibers/hooks.h
