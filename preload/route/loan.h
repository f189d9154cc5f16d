/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * loan.h - a little zeroed memory, on first use and without malloc: a pool node
 * lent out. A forked child starts with none of its parent's loans.
 */
#ifndef AQS_PRELOAD_LOAN_H
#define AQS_PRELOAD_LOAN_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

#define LOAN_SIZE AQS_NODE_STORAGE

/* The memory that *slot names, or NULL if there is none yet. */
void *loan_find(_Atomic aqs_ref *slot);

/* The same, borrowing it if need be. NULL if memory has run out. */
void *loan_take(_Atomic aqs_ref *slot);

void loan_return(_Atomic aqs_ref *slot);

#pragma GCC visibility pop

#endif
