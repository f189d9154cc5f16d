/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * library.h - finds the libaqsshim that belongs to this command.
 */
#ifndef CLI_LIBRARY_H
#define CLI_LIBRARY_H

#define LIBRARY_NAME "libaqsshim.so"

/* An absolute path that LD_PRELOAD can carry, for the caller to free. NULL after a complaint. */
char *library_find(void);

#endif
