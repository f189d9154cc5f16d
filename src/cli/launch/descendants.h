/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * descendants.h - keeps hold of every process that a command starts, so that all can be ended.
 */
#ifndef CLI_DESCENDANTS_H
#define CLI_DESCENDANTS_H

/* Call once, before the first command starts. */
void descendants_adopt(void);

/* Sends them `signal`, kills those still there after a second, and reaps them all. */
void descendants_end(int signal);

#endif
