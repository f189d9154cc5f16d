/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * object.h - what lies inside an aqs_sync_t, and what its conditions need of it.
 *
 * The public names are aqs_sync_* and aqs_condition_*, as declared in aqs.h. The
 * core's are all hidden, and made local in the static library.
 */
#ifndef AQS_LIBAQS_OBJECT_H
#define AQS_LIBAQS_OBJECT_H

#include "core/queue.h"
#include "libaqs/aqs.h"

#pragma GCC visibility push(hidden)

struct aqs_object {
	struct aqs_sync core;
	uintptr_t seal;
	const struct aqs_policy *policy;
	_Atomic uint64_t usual;    /* the first waiter's demand; see aqs_object_request() */
	_Atomic uint32_t turns;    /* exclusive acquisitions, for the waiting policy */
	_Atomic uint32_t awaiting; /* threads that have let it go for a condition */
	struct aqs_hooks hooks;
};

/* Marks an object as initialised, at this address, and as of this kind. */
static inline uintptr_t aqs_seal(const void *object, enum aqs_queue_kind kind)
{
	return ~aqs_key_of(object, kind);
}

/* NULL if it is not initialised. */
static inline struct aqs_object *aqs_object_of(const aqs_sync_t *sync)
{
	struct aqs_object *object = (struct aqs_object *)sync;

	return object && object->seal == aqs_seal(object, AQS_LOCK_QUEUE) ? object : NULL;
}

/* An untimed request, for a thread that may have to queue. */
struct aqs_request aqs_object_request(struct aqs_object *object, struct aqs_claim *claim,
				      bool shared);

/* To be called when the core has ended that request's wait. Returns the hook's verdict. */
int aqs_object_settle(const struct aqs_request *request);

/* Wakes whomever the present state admits. */
void aqs_object_search(struct aqs_object *object);

/* Counts the nodes that have none of these flags, up to `most`. */
size_t aqs_count_queued(aqs_key key, uint64_t unless, size_t most);

/* Readies this library's instance of the core. It may be called any number of times. */
void aqs_library_start(void);

#pragma GCC visibility pop

#endif
