# SPDX-License-Identifier: LGPL-2.1-or-later
# Real programs, each checked against a run without the library.

TESTS += tests/programs/programs.sh
EXTRA_DIST += tests/programs/programs.sh tests/programs/Pipeline.java \
	tests/programs/memcached_client.py tests/programs/queues.py tests/programs/workers.js

# These need root, so ".ci/run browsers" runs them.
EXTRA_DIST += tests/programs/browsers.py tests/programs/page.html

if HAVE_CXX
check_PROGRAMS += tests/programs/pipeline
tests_programs_pipeline_SOURCES = tests/programs/pipeline.cc
tests_programs_pipeline_LDFLAGS = -pthread
endif
