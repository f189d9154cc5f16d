/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * window.h - reduces a record to what it has gained since an earlier reading.
 */
#ifndef AQS_CLI_RECORD_WINDOW_H
#define AQS_CLI_RECORD_WINDOW_H

#include "cli/record/file.h"

/* `earlier` is a copy of the same process's record. */
void record_file_subtract(struct record_file *file, const struct record_file *earlier);

#endif
