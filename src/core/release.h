/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* release.h - a change of state together with the wake-ups and transfers that it calls for. */
#ifndef AQS_CORE_RELEASE_H
#define AQS_CORE_RELEASE_H

#include "core/serve.h"

#pragma GCC visibility push(hidden)

/* aqs_release(), for any change. */
int aqs_update(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change);

/* Hands a CANCELLED node to its queue. This is the waiter's last touch of the synchronizer. */
void aqs_leave_queue(struct aqs_node *node);

#pragma GCC visibility pop

#endif
