# SPDX-License-Identifier: LGPL-2.1-or-later
# The reader of records and the helpers under it. The tests link them without the command.
noinst_LTLIBRARIES += librecord.la
librecord_la_CPPFLAGS = $(AM_CPPFLAGS) $(DW_CFLAGS) $(JANSSON_CFLAGS)
librecord_la_LIBADD = $(DW_LIBS) $(JANSSON_LIBS) -lstdc++ -lm
librecord_la_SOURCES = \
	src/cli/base/clock.h \
	src/cli/base/document.c src/cli/base/document.h \
	src/cli/base/input.c src/cli/base/input.h \
	src/cli/base/memory.c src/cli/base/memory.h \
	src/cli/base/message.c src/cli/base/message.h \
	src/cli/base/options.c src/cli/base/options.h \
	src/cli/base/progress.c src/cli/base/progress.h \
	src/cli/base/protect.c src/cli/base/protect.h \
	src/cli/base/savefile.c src/cli/base/savefile.h \
	src/cli/base/scratch.c src/cli/base/scratch.h \
	src/cli/base/text.c src/cli/base/text.h \
	src/cli/base/units.c src/cli/base/units.h \
	src/cli/record/binary.c src/cli/record/binary.h \
	src/cli/record/deadlocks.c src/cli/record/deadlocks.h \
	src/cli/record/file.c src/cli/record/file.h \
	src/cli/record/hints.c src/cli/record/hints.h \
	src/cli/record/holders.c src/cli/record/holders.h \
	src/cli/record/locks.c src/cli/record/locks.h \
	src/cli/record/places.c src/cli/record/places.h \
	src/cli/record/record.c src/cli/record/record.h \
	src/cli/record/rows.c src/cli/record/rows.h \
	src/cli/record/sites.c src/cli/record/sites.h \
	src/cli/record/source.c src/cli/record/source.h \
	src/cli/record/span.c src/cli/record/span.h \
	src/cli/record/symbols.c src/cli/record/symbols.h \
	src/cli/record/values.c src/cli/record/values.h \
	src/cli/record/waiting.c src/cli/record/waiting.h \
	src/cli/record/window.c src/cli/record/window.h \
	src/cli/record/wrappers.c src/cli/record/wrappers.h

bin_PROGRAMS += aqsshim
aqsshim_SOURCES = \
	src/cli/ab/capture.c src/cli/ab/capture.h \
	src/cli/ab/command.c \
	src/cli/ab/comparison.c src/cli/ab/comparison.h \
	src/cli/ab/contention.c src/cli/ab/contention.h \
	src/cli/ab/estimate.c src/cli/ab/estimate.h \
	src/cli/ab/experiment.c src/cli/ab/experiment.h \
	src/cli/ab/figure.c src/cli/ab/figure.h \
	src/cli/ab/number.c src/cli/ab/number.h \
	src/cli/ab/plots.c src/cli/ab/plots.h \
	src/cli/ab/request.c src/cli/ab/request.h \
	src/cli/ab/serving.c src/cli/ab/serving.h \
	src/cli/ab/step.c src/cli/ab/step.h \
	src/cli/ab/trial.c src/cli/ab/trial.h \
	src/cli/ab/unit.c src/cli/ab/unit.h \
	src/cli/ab/view.c src/cli/ab/view.h \
	src/cli/commands.h \
	src/cli/launch/child.c src/cli/launch/child.h \
	src/cli/launch/descendants.c src/cli/launch/descendants.h \
	src/cli/launch/library.c src/cli/launch/library.h \
	src/cli/launch/meter.c src/cli/launch/meter.h \
	src/cli/launch/processes.c src/cli/launch/processes.h \
	src/cli/launch/reach.c src/cli/launch/reach.h \
	src/cli/launch/server.c src/cli/launch/server.h \
	src/cli/launch/shim.c src/cli/launch/shim.h \
	src/cli/launch/target.c src/cli/launch/target.h \
	src/cli/main.c \
	src/cli/profile/command.c \
	src/cli/profile/endings.c src/cli/profile/endings.h \
	src/cli/profile/folded.c src/cli/profile/folded.h \
	src/cli/profile/histogram.c src/cli/profile/histogram.h \
	src/cli/profile/recording.c src/cli/profile/recording.h \
	src/cli/profile/sites.c src/cli/profile/sites.h \
	src/cli/profile/view.c src/cli/profile/view.h \
	src/cli/profile/waiting.c src/cli/profile/waiting.h \
	src/cli/report.c \
	src/cli/run.c \
	src/cli/view/chart.c src/cli/view/chart.h \
	src/cli/view/flame.c src/cli/view/flame.h \
	src/cli/view/markdown.c src/cli/view/markdown.h \
	src/cli/view/names.c src/cli/view/names.h \
	src/cli/view/output.c src/cli/view/output.h \
	src/cli/view/page.c src/cli/view/page.h \
	src/cli/view/style.h \
	src/cli/view/table.c src/cli/view/table.h \
	src/cli/view/view.c src/cli/view/view.h
aqsshim_CPPFLAGS = $(AM_CPPFLAGS) $(DW_CFLAGS) $(JANSSON_CFLAGS) \
	-DAQS_BINDIR='"$(bindir)"' -DAQS_LIBDIR='"$(libdir)"'
aqsshim_LDADD = librecord.la $(DW_LIBS) $(JANSSON_LIBS) -lm

dist_man1_MANS = docs/man/aqsshim.1
dist_man7_MANS = docs/man/libaqsshim.7

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = src/cli/completion/aqsshim
