# SPDX-License-Identifier: LGPL-2.1-or-later
# libaqs: the core, for programs to link with. See docs/man/aqs.3.

# Less the file that the interleaving explorer replaces.
libaqs_algorithm_sources = src/libaqs/condition.c src/libaqs/object.h src/libaqs/sync.c

include_HEADERS = src/libaqs/aqs.h
dist_man3_MANS = docs/man/aqs.3
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = aqs.pc
examplesdir = $(datadir)/aqs/examples
dist_examples_DATA = docs/examples/future.c docs/examples/latch.c

lib_LTLIBRARIES += libaqs.la
libaqs_la_SOURCES = $(synchronizer_sources) $(core_system_sources) $(libaqs_algorithm_sources) \
	src/libaqs/startup.c
# Cancellation unwinds through these frames, and our structures overlay the public ones.
libaqs_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fasynchronous-unwind-tables \
	-fno-strict-aliasing -fno-plt -fno-semantic-interposition
libaqs_map = $(top_srcdir)/src/libaqs/libaqs.map
# Never unloaded: a thread may still be waking others when the last of them has returned.
libaqs_la_LDFLAGS = -version-info 0:0:0 -Wl,--version-script=$(libaqs_map) \
	-Wl,-z,now -Wl,-z,nodelete -Wl,-z,defs -Wl,-Bsymbolic-functions
EXTRA_libaqs_la_DEPENDENCIES = $(libaqs_map)
EXTRA_DIST += src/libaqs/libaqs.map

# The archive is the same code as one object, in which the core's names are local and so cannot
# clash with a program's. That takes machine code, not a compiler's intermediate form.
lib_LIBRARIES = libaqs.a
libaqs_a_SOURCES =
libaqs_a_LIBADD = libaqs.o
libaqs_a_AR = $(AR) crD
$(libaqs_la_OBJECTS): override CFLAGS += -fno-lto
libaqs.o: $(libaqs_la_OBJECTS)
	$(AM_V_GEN)$(CC) -r -nostdlib -o $@.tmp $(join $(dir $^),$(patsubst %.lo,.libs/%.o,$(notdir $^)))
	$(AM_V_at)$(OBJCOPY) --localize-hidden $@.tmp $@ && rm $@.tmp
CLEANFILES += libaqs.o
