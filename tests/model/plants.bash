# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# The bugs that plants.sh plants. Each is:
#
#   plant NAME SCENARIO MODE FAULT
#         FILE 'text that occurs once' 'its replacement'

after_free='(read|write) of a freed object|free races'
race='(read|write|free) races'

# Wake-ups

plant 'no recheck before parking' mutex/two-threads fast deadlock \
	core/acquire.c 'aqs_update(request->sync, request->policy, &change);' \
	'request->sync->state |= change.set;'

plant 'no propagation' sem/two-posters-two-sleepers fast deadlock \
	core/serve.c 'after |= AQS_PROPAGATE;' ';'

plant 'a woken thread forgets its duty' mutex/three-threads fast deadlock \
	core/acquire.c 'waiter->node->on_duty ? AQS_SIGNALS : 0' '0'

plant 'an interrupted waiter keeps its wake-up' sem/interrupted fast 'expected aqs_sem_value' \
	core/acquire.c 'aqs_update(request->sync, request->policy, &pass_on);' ';'

plant 'a cancelled waiter keeps its signal' cond/cancel-races-signal fast 'expected items == 0' \
	core/condition.c 'aqs_node_nudge(node, waiter->request->sync);' ';'

plant 'a timeout hides a signal' cond/timeout-races-signal fair 'expected items == 0' \
	core/condition.c 'withdraw(waiter) && error' '(withdraw(waiter), 1) && error'

plant 'a waiter in a handler is not passed over' mutex/held-in-handler fast deadlock \
	core/release.c 'pass_over(node, &claimed);' ';'

plant 'a spinning waiter uses up the wake-up' mutex/held-before-parking fast deadlock \
	core/serve.c 'phase == AQS_WOKEN && !aqs_node_is_parked(node)' '0'

plant 'a gate is opened unseen' barrier/two-threads fast deadlock \
	core/gate.c 'atomic_fetch_add_explicit(gate_of(sync), 1, memory_order_release);' ';'

plant 'a gate lets only one through' barrier/three-threads fast deadlock \
	core/gate.c 'aqs_os_futex_wake_all(' 'aqs_os_futex_wake('

# Exclusion, order and permits

plant 'a writer ignores readers' rwlock/mixed fast "$race" \
	sync/rwlock.c '*state & (WRITER | READERS)' '*state & WRITER'

plant 'barging in fair mode' mutex/first-come-first-served fair 'expected order' \
	core/serve.c 'if (aqs_is_fair(service->policy))' 'if (0)'

plant 'a cancelled waiter keeps its permit' sem/cancelled fair 'expected permits' \
	core/acquire.c 'pass_on.transition = request->policy->try_release[request->mode];' ';'

plant 'every thread is serial' barrier/two-threads fast 'expected count\(serial' \
	sync/barrier.c 'request.result == PASSED_LAST' 'true'

plant 'a request to go next outlives its waiter' sem/timeout fast 'expected !\(sync->state' \
	core/serve.c 'lapsed = AQS_WANTED |' 'lapsed ='

# Lifetime

plant 'read after release' mutex/free-on-unlock fast "$after_free" \
	core/release.c 'return aqs_update(sync, policy, &change);' \
	'int error = aqs_update(sync, policy, &change); return sync->tail == 1 ? -1 : error;'

plant 'destroy does not wait' cond/free-while-expiring fast "$after_free|expected !|$race" \
	sync/cond.c 'aqs_acquire(&request);' ';'

plant 'a node is read once freed' mutex/timeouts-while-held fast 'read of a free node' \
	core/queue.c 'aqs_pool_put(node);' \
	'aqs_pool_put(node); next = aqs_pool_find(node->next_cancelled);'

plant "a returned waiter's stack is read" cond/timeout-races-signal fast \
	"touch of a frame|return from a frame|$race" \
	core/release.c 'transfer(node, &claimed);' '{
		const struct aqs_request *to = node->transfer_to;
		transfer(node, &claimed);
		aqs_node_unpin(node);
		error |= to->mode;
		continue;
	}'

plant 'a cancelled node is leaked' mutex/timeout fast leak \
	core/queue.c 'aqs_pool_put(node);' ';'

plant 'ABA on the free stack' pool/top-returns fast "$race|expected" \
	core/pool.c '((top >> 32) + 1) << 32' 'top >> 32 << 32'

plant 'a child wakes a ghost' mutex/fork fair 'deadlock|leak|expected' \
	core/pool.c 'ordinal > aqs_floor(aqs_identity())' '1'

# Orderings, none of which x86-64 would show

plant 'a node is queued without release' mutex/three-threads fast "$race" \
	core/queue.c 'ref, memory_order_release' 'ref, memory_order_relaxed'

plant 'a grant is seen without acquire' mutex/two-threads fair "$race" \
	core/node.c 'load_explicit(&node->status, memory_order_acquire)' \
	'load_explicit(&node->status, memory_order_relaxed)'

plant 'a stale link on the free stack' pool/top-returns fast "$race|expected" \
	core/pool.c 'node->ref, memory_order_release' 'node->ref, memory_order_relaxed'

# Readers in slots

plant 'a reader does not look at the door again' slots/reader-meets-writer fast "$race" \
	sync/rwlock.c 'if (caa_likely(aqs_bias_enter(rwlock, &misstep)))' \
	'if (aqs_bias_enter(rwlock, &misstep) || misstep.slot)'

plant 'a reader sees the door as it was' slots/reader-meets-writer fast "$race" \
	sync/rwlock.c '#include "sync/bias.h"' '#undef atomic_load
	#define atomic_load(word) atomic_load_explicit(word, memory_order_acquire)
	#include "sync/bias.h"'

plant 'a writer sees a slot as it was' slots/reader-meets-writer fast "$race" \
	sync/slots.c 'atomic_load(slot)' 'atomic_load_explicit(slot, memory_order_acquire)'

plant 'a search stops short of a new row' slots/holds-change-hands fast "$race" \
	sync/slots.c 'atomic_load(&deals.count)' \
	'atomic_load_explicit(&deals.count, memory_order_acquire)'

plant 'a writer takes its claim for the lock' slots/reader-meets-trier fast "$race" \
	sync/bias.c '*state & READERS ? EBUSY : move(' 'move('

plant 'a claim becomes the lock without acquire' slots/reader-meets-writer fast "$race" \
	sync/bias.c '&rwlock->sync.state, memory_order_acquire' \
	'&rwlock->sync.state, memory_order_relaxed'

plant 'a spare hold is kept' slots/reader-meets-writer fast deadlock \
	sync/bias.c 'if (spare)' 'if (0)'

plant 'a reader backs out of a hold that was counted' slots/reader-meets-writer fast deadlock \
	sync/bias.c 'if (!aqs_slot_swap(misstep.slot, misstep.key, 0))' \
	'if (aqs_slot_swap(misstep.slot, misstep.key, 0), 0)'

plant 'one search is taken as proof' slots/search-outrun fast 'expected !aqs_rows' \
	sync/bias.c 'if (empty_any_slot(rwlock, door) ||' 'if (true ||'

plant 'a claim keeps readers out' slots/reads-during-claim fast 'expected aqs_rwlock_try_read' \
	sync/rwlock.c 'aqs_rwlock_is_written(*state)' '(*state & WRITER)'

plant 'a try claims before it looks' slots/hopeless-try fast 'expected rwlock->sync.state' \
	sync/rwlock.c '!aqs_bias_has_reader(rwlock)' '1'

plant 'an opener misses an objection' slots-w/objection fast 'expected sections == 2' \
	sync/bias.c 'atomic_fetch_add_explicit(&rwlock->objectors, 0, memory_order_release)' '0'

plant 'a key outlives its opening' slots/ghost-in-slot fast deadlock \
	sync/bias.c 'door + NEXT_NUMBER' 'door'

plant 'a key outlives its lock' slots/initialised-again fast 'deadlock|expected' \
	sync/bias.c 'aqs_hash(count + 1,' 'aqs_hash(1,'
