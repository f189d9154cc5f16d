/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * shim.h - puts the shim into the environment that commands inherit, or takes it out.
 */
#ifndef CLI_SHIM_H
#define CLI_SHIM_H

#include <stdbool.h>

struct shim {
	char *library; /* NULL if preloading it would stop the program from starting */
	char *warning; /* why it cannot take effect, or NULL */
};

/*
 * Finds the library, and warns if it cannot take effect in `command`. False after a complaint.
 * A setting in the environment that the library would not understand is a usage error.
 */
bool shim_open(struct shim *shim, const char *command);
void shim_close(struct shim *shim);

/* Other entries of LD_PRELOAD stay, in their order. A NULL mode leaves AQSSHIM_MODE as it is. */
void shim_enable(const struct shim *shim, const char *mode);
void shim_disable(void);

#endif
