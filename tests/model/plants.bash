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
	core/acquire.c 'int error = aqs_has_room(request)' 'int error = 0'

plant 'a woken thread forgets its duty' mutex/three-threads fast deadlock \
	core/acquire.c 'waiter->signal = signals_due(waiter->request);' ''

plant 'a cancelled waiter keeps its wake-up' sem/cancelled fast 'expected aqs_sem_value' \
	core/acquire.c 'aqs_update(request->sync, request->policy, &change);' \
	'aqs_change(request->sync, request->policy, &change, &(struct aqs_opening){0});'

plant 'the first does not pass its turn on' sem/two-posters-two-sleepers fair deadlock \
	core/acquire.c 'if (again.set)' 'if (0)'

plant 'a cancelled waiter keeps its signal' cond/cancel-races-signal fast 'expected items == 0' \
	core/condition.c $'AQS_BROADCAST))\n\t\taqs_signal(' 'AQS_BROADCAST) && 0) aqs_signal('

plant 'a timeout hides a signal' cond/timeout-races-signal fair 'expected items == 0' \
	core/condition.c 'if (!stop(waiter))' 'if (!stop(waiter) || error)'

plant 'a transfer is not announced' cond/transfer fast deadlock \
	core/signal.c '.set = aqs_signal_bit(to->mode)' '0'

plant 'a count that was wiped is taken back' sem/initialised-again fast 'deadlock|expected' \
	core/acquire.c '.uncount = disown_units(waiter), .clear = AQS_WANTED' \
	'.clear = (request->sync->state -= disown_units(waiter), AQS_WANTED)'

plant 'a gate is opened unseen' barrier/two-threads fast deadlock \
	core/gate.c 'atomic_fetch_add_explicit(gate_of(sync), 1, memory_order_release);' ';'

plant 'a gate lets only one through' barrier/three-threads fast deadlock \
	core/gate.c 'aqs_os_futex_wake_all(' 'aqs_os_futex_wake('

plant 'a first node that no release woke sleeps on' mutex/unlocked-elsewhere fair deadlock \
	core/acquire.c 'aqs_wake_overlooked(waiter->request, &visit);' ''

# The lobby

plant 'a waiter leaves the lobby before it queues' cond/one-waiter fast deadlock \
	core/condition.c $'patience));\n\tenqueue(waiter);' \
	'patience)); if (leave_lobby(waiter)) return true; enqueue(waiter);'

plant 'a waiter keeps two signals' lobby/signalled-twice fast 'expected aqs_lobby_collect' \
	core/condition.c 'aqs_signal_surplus(waiter->key);' ';'

plant 'a second signal is passed to a newcomer' lobby/signalled-twice fast 'expected aqs_lobby_collect' \
	core/condition.c 'aqs_signal_surplus(' 'aqs_signal('

plant "a waiter sits in another condition's lobby" lobby/shared-bucket fast deadlock \
	core/lobby.c 'if (!is_lent_to(bucket, key))' 'if (!(lobby & TAKEN))'

plant 'lendings are not counted' lobby/lent-meanwhile fast deadlock \
	core/lobby.c 'empty + LENDING + first' 'empty + first'

plant 'a broadcast misses a waiter whose seat changed hands' lobby/seat-changes-hands fast deadlock \
	core/lobby.c $'seats << AQS_SEATS,\n\t\t\t\t\t\t     memory_order_acq_rel' \
	'seats << AQS_SEATS, memory_order_release'

plant 'a broadcast looks at the queue first' lobby/broadcast-races-move fast deadlock \
	core/signal.c 'signal_all(key, false);' 'signal_earlier(key, aqs_queue_draw_ticket(key), false);
	aqs_lobby_signal(key, aqs_lobby_look(key), true);'

plant 'a full lobby seats one more' lobby/full fast 'expected' \
	core/lobby.c '(lobby + 1) & TAKEN' '(lobby + 1)'

plant 'a borrower is waited for' lobby/frozen-borrower fast livelock \
	core/lobby.c 'if (!seat.own || (lobby & BEING_LENT))' 'if (lobby & BEING_LENT) continue;
	if (!seat.own)'

plant "a signal stays in a stopped thread's seat" lobby/frozen-rival fast deadlock \
	core/lobby.c '~signalled(lobby)' '0'

plant 'a newcomer takes a signal from a seat' lobby/newcomer fast deadlock \
	core/lobby.c '~signalled(lobby)' '~0U'

plant 'a spinner is no stand-in' lobby/frozen-rival fast deadlock \
	core/signal.c 'aqs_lobby_look(key) || first_waiter' 'first_waiter'

plant "a cancelled sleeper's signal misses a spinner" lobby/cancelled-sleeper fast deadlock \
	core/condition.c $'AQS_BROADCAST))\n\t\taqs_signal(' \
	'AQS_BROADCAST) && aqs_queue_may_have_nodes(waiter->key)) aqs_signal('

plant 'destroy overlooks a spinner' lobby/destroyed-early fast 'expected !destroyed' \
	sync/cond.c 'seats = ~0U' 'seats = 0'

plant "a child counts its parent's seats" lobby/fork fast livelock \
	core/lobby.c 'key ^ aqs_hash(aqs_identity(), 64)' 'key'

# Stopped threads

plant 'a waiter in a handler is not passed over' mutex/frozen-waiter fast deadlock \
	core/node.c 'was_asleep ? AQS_DELIVERED : AQS_MISSED' 'AQS_DELIVERED'

plant 'a waiter that is awake uses up the wake-up' sem/frozen-waiter fast deadlock \
	core/node.c $'!= AQS_PARKED)\n\t\treturn AQS_NOT_ASLEEP;' '!= AQS_PARKED) return AQS_DELIVERED;'

plant "nobody rings a frozen poster's bell" sem/frozen-poster fast deadlock \
	core/release.c 'aqs_node_deliver(visit.node, visit.status);' ''

plant 'nobody helps with a step' sem/frozen-waiter fast deadlock \
	core/table.c $'\t\t\tfinish(view);' 'aqs_os_futex_wait(&(_Atomic uint32_t){0}, 0, NULL);'

plant 'a post relies on the thread that the last one woke' sem/frozen-once-woken fast deadlock \
	sync/sem.c $'\t.waiter_unit = {[AQS_SHARED] = WAITER},\n\t.counted_bits = AQS_SEM_PERMIT - WAITER,' ''

plant 'a signal goes to a waiter that is not asleep' cond/frozen-waiter fast deadlock \
	core/signal.c '*chosen = visit;' ''

plant 'a missed signal is not made good' cond/frozen-waiter-transferred fast deadlock \
	core/release.c 'aqs_signal_missed(&visit);' ';'

plant 'a real-time waiter is pinned' cond/frozen-signaller-real-time fast deadlock \
	core/condition.c 'reacquire && !waiter->priority' 'reacquire'

plant 'a broadcast does not propagate' cond/frozen-broadcaster fast 'expected references' \
	core/condition.c $'\t\tpropagate(waiter);' ';'

plant 'a thread that passes a broadcast on pins' cond/frozen-helper fast deadlock \
	core/signal.c ' && !helper' ''

plant 'destroy waits for a forgotten waiter' cond/initialised-again fast livelock \
	sync/cond.c $'if (!is_used(cond))\n\t\treturn;' ''

plant 'a late helper writes a link' queue/late-helper fast 'expected|livelock|crash' \
	core/table.c 'return ((word >> 32) + 1) << 32 | (node ? node->ref : 0);' \
	'return node ? node->ref : 0;'

# Exclusion, order and permits

plant 'priority is ignored' mutex/by-priority fair 'expected order' \
	core/acquire.c 'aqs_rank(waiter->priority)' '0'

plant "a queue loses its bucket's next" queue/neighbours-leave fast expected \
	core/table.c 'set(view, &next->sibling, sibling) && ' ''

plant 'a writer ignores readers' rwlock/mixed fast "$race" \
	sync/rwlock.c '*state & (WRITER | READERS)' '*state & WRITER'

plant 'barging in fair mode' mutex/first-come-first-served fair 'expected order' \
	core/acquire.c 'visit.node == waiter->node' '1'

plant 'every thread is serial' barrier/two-threads fast 'expected count\(serial' \
	sync/barrier.c 'return last;' 'return true;'

plant 'any wake-up ends a round' barrier/late-for-next-round fast "expected count|$race" \
	sync/barrier.c $'\t\t\taqs_await(&request, &guard);' '{ aqs_await(&request, &guard); break; }'

plant 'a request to go next outlives its waiter' sem/timeout fast 'expected !\(sync->state' \
	core/acquire.c '.clear = AQS_WANTED,' ''

# Lifetime

plant 'read after release' mutex/free-on-unlock fast "$after_free" \
	core/release.c 'return aqs_update(sync, policy, &change);' \
	'int error = aqs_update(sync, policy, &change); return sync->state == UINT64_MAX ? -1 : error;'

plant 'destroy does not wait' barrier/free-after-first-return fast "$after_free" \
	sync/barrier.c '>= WATCHER)' '> UINT16_MAX)'

plant 'the last to leave does not wake destroy' barrier/freed-by-either fast deadlock \
	sync/barrier.c 'aqs_os_futex_wake(&barrier->watchers);' ';'

plant 'a barrier is left without release' barrier/freed-by-either fast "$after_free" \
	sync/barrier.c 'WATCHER, memory_order_release' 'WATCHER, memory_order_relaxed'

plant 'a waiter leaves while it is pinned' cond/timeout-races-signal fast \
	"touch of a frame|return from a frame|of a free node|$race" \
	core/node.c 'if (!(status & AQS_PINNED)) {' 'if (1) {'

plant 'a node is leaked' mutex/timeout fast leak \
	core/acquire.c 'aqs_pool_put(node);' ';'

plant 'a holder frees its node in the queue' mutex/two-threads fair 'expected !aqs_queue_first' \
	core/acquire.c $'aqs_discard_node(&waiter->node);\n\n\t\tconst' 'free_node(&waiter->node); const'

plant 'a transferred node is freed in the queue' cond/transfer fast 'expected !aqs_queue_first' \
	core/acquire.c $'\t\taqs_queue_remove(node);' ';'

plant 'ABA on the free stack' pool/top-returns fast "$race|expected" \
	core/pool.c '((top >> 32) + 1) << 32' 'top >> 32 << 32'

plant 'a child wakes a ghost' mutex/fork fair 'deadlock|leak|expected' \
	core/pool.c 'ordinal > aqs_floor(aqs_identity())' '1'

# Orderings, none of which x86-64 would show

plant 'a node is queued without release' mutex/two-threads fast "$race|deadlock" \
	core/acquire.c 'memory_order_acq_rel' 'memory_order_acquire'

plant 'a round ends without release' barrier/two-threads fast "$race" \
	sync/barrier.c 'memory_order_acq_rel' 'memory_order_acquire'

plant 'a bell is rung without release' mutex/two-threads fast deadlock \
	core/node.c '1, memory_order_release' '1, memory_order_relaxed'

plant 'a late ring cuts off the one that matters' sem/late-ring fast deadlock \
	core/node.c 'atomic_exchange_explicit(&bell->rung, 1' 'atomic_store_explicit(&bell->rung, 1'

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
	sync/bias.c '(UINT64_C(1) << AQS_DOOR_SHIFT)' '0'

plant 'a key outlives its lock' slots/initialised-again fast 'deadlock|expected' \
	sync/bias.c 'aqs_hash(count + 1,' 'aqs_hash(1,'

plant 'a lock is unlisted while it is held' slots/handler-in-unlock fair deadlock \
	sync/rwlock.c '	give_read(rwlock);' 'aqs_reads_remove(rwlock); give_read(rwlock);'

# libaqs

plant 'a search stops at the first refusal' libaqs/small-passes-large fair deadlock \
	core/demand.c 'if (!(rest & AQS_MIXED))' 'if (1)'

plant 'an acquire that never queued admits nobody' libaqs/acquires-admit fair deadlock \
	libaqs/sync.c 'search_from(object, policy, state);' ';'

plant 'a refused wait leaves its node behind' libaqs/transfer-of-a-stranger fair 'deadlock|expected' \
	core/condition.c $'aqs_discard_node(&waiter->node);\n\t\treturn error;' 'return error;'

plant 'a loser does not search' libaqs/barger-leaves-a-little fair deadlock \
	core/acquire.c 'aqs_update(request->sync, request->policy, &(struct aqs_change){0});' ';'

plant 'a search leaves the gate shut' latch/second-latch fair deadlock \
	core/demand.c 'if (search.gated)' 'if (0)'

plant 'a latch is passed unordered' latch/free-after-wait fair "$race" \
	libaqs/sync.c '(&object->core.state, memory_order_acquire);' \
	'(&object->core.state, memory_order_relaxed);'
