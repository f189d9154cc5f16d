/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * protect.h - the files that no output may replace.
 *
 * Some are known by their content: records and programs. Others are named here beforehand, and
 * then known under every name that they have. Standard input is always among them.
 */
#ifndef CLI_PROTECT_H
#define CLI_PROTECT_H

#include <stdbool.h>

void protect_input(const char *path);

/* Every file that these words name, or name after an '=', or that they name as shell scripts. */
void protect_command(char *const *argv);
void protect_script(const char *script);

/*
 * Why the file at `path` must stay, to follow "it is", or NULL. Saved JSON may be replaced by JSON
 * only, so that `--html *.json` loses nothing.
 */
const char *protect_objection(const char *path, bool by_json);

#endif
