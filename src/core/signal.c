/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* signal.c - see signal.h. */
#include "core/signal.h"

#include "core/lobby.h"
#include "core/release.h"
#include "core/state.h"

/* The pin keeps the waiter in its call, and so its lock in being. */
static enum aqs_delivery transfer(struct aqs_node *node, uint64_t *status)
{
	const struct aqs_request *to = node->transfer_to;
	bool fair = aqs_in_fair_mode();

	if (!fair && aqs_has_room(to))
		return aqs_node_unpin(node, status, true);

	const struct aqs_change announce = {.set = aqs_signal_bit(to->mode)};
	const struct aqs_place place = {.key = aqs_lock_key(to->sync, to->policy, to->mode),
					.mode = to->mode,
					.claim = to->claim,
					.rank = fair ? 0 : AQS_TRANSFER_RANK};
	struct aqs_opening opening;

	aqs_queue_remove(node);
	aqs_node_mark_moved(node, aqs_queue_draw_ticket(place.key));
	aqs_queue_add(node, place);
	aqs_change(to->sync, to->policy, &announce, &opening);

	enum aqs_delivery delivery = aqs_node_unpin(node, status, false);

	aqs_wake(opening, AQS_ALL);
	return delivery;
}

/*
 * A `helper` is not the program's signaller, but passes on a signal for it. It pins
 * nobody in fast mode: were it stopped, that would hold up a waiter that glibc lets go.
 */
static enum aqs_delivery admit(struct aqs_visit *visit, uint64_t broadcast, bool helper)
{
	/* A waiter that is still spinning is quickest left to find the lock itself. */
	bool worthwhile = (visit->status & AQS_PARKED) && !helper;

	if (!(visit->status & AQS_MOVABLE) || !(worthwhile || aqs_in_fair_mode()))
		return aqs_node_wake(visit->node, &visit->status, broadcast);
	if (!aqs_node_pin(visit->node, &visit->status, broadcast))
		return AQS_CHANGED;
	return transfer(visit->node, &visit->status);
}

static bool is_signalled(const struct aqs_visit *visit)
{
	return visit->status & (AQS_WOKEN | AQS_PINNED);
}

/* Moves past the nodes that have been signalled, finishing what their signallers began. */
static bool skip_signalled(struct aqs_visit *visit, bool more)
{
	for (; more && is_signalled(visit); more = aqs_queue_drop(visit))
		aqs_node_deliver(visit->node, visit->status);
	return more;
}

static bool first_waiter(struct aqs_visit *visit, aqs_key key)
{
	return skip_signalled(visit, aqs_queue_first(visit, key));
}

/*
 * Of a waiter that has yet to sleep, nobody can tell whether it is stopped in a
 * signal handler. So a sleeper of the same rank has the better claim.
 */
static bool choose(struct aqs_visit *chosen, aqs_key key)
{
	if (!first_waiter(chosen, key))
		return false;
	if ((chosen->status & AQS_PARKED) || aqs_in_fair_mode())
		return true;
	for (struct aqs_visit visit = *chosen;
	     aqs_queue_next(&visit) && visit.rank >= chosen->rank;) {
		if ((visit.status & AQS_PARKED) && !is_signalled(&visit)) {
			*chosen = visit;
			break;
		}
	}
	return true;
}

/*
 * A sleeper that the kernel did not have is either just going to sleep, and will
 * soon notice, or in a signal handler for who knows how long. In glibc another
 * waiter would then get the signal; here both do.
 */
static bool needs_stand_in(const struct aqs_visit *missed, aqs_key key)
{
	struct aqs_visit other;
	uint64_t since = 0;

	if (aqs_in_fair_mode() || !(aqs_lobby_look(key) || first_waiter(&other, key)))
		return false;
	while (aqs_node_is_unaware(missed->node, missed->status))
		if (!aqs_patience_linger(&since))
			return true;
	return false;
}

static void signal_one(aqs_key key, bool helper)
{
	for (;;) {
		uint64_t lobby = aqs_lobby_look(key);
		struct aqs_visit visit;

		/* Those in the queue have waited longer. */
		if (!aqs_queue_may_have_nodes(key) || !choose(&visit, key)) {
			if (!lobby || aqs_lobby_signal(key, lobby, false))
				return;
			continue;
		}

		enum aqs_delivery delivery = admit(&visit, 0, helper);

		if (delivery != AQS_CHANGED &&
		    (delivery != AQS_MISSED || !needs_stand_in(&visit, key)))
			return;
	}
}

void aqs_signal(aqs_key key)
{
	signal_one(key, false);
}

void aqs_signal_missed(const struct aqs_visit *visit)
{
	if (!(visit->status & AQS_BROADCAST) && needs_stand_in(visit, visit->origin))
		signal_one(visit->origin, true);
}

/* Moves on to a waiter that came before the ticket. Each rank stands in order of arrival. */
static bool find_earlier(struct aqs_visit *visit, bool more, uint64_t ticket)
{
	for (; skip_signalled(visit, more); more = aqs_queue_next_rank(visit))
		if (aqs_ticket_is_before(visit->status, ticket))
			return true;
	return false;
}

static void signal_earlier(aqs_key key, uint64_t ticket, bool helper)
{
	struct aqs_visit visit;
	bool more = aqs_queue_first(&visit, key);
	uint32_t woken = 0;

	while (find_earlier(&visit, more, ticket)) {
		enum aqs_delivery delivery = admit(&visit, ticket, helper);

		if (helper && delivery == AQS_DELIVERED && ++woken == AQS_FAN_OUT)
			break;
		more = delivery == AQS_CHANGED ? aqs_queue_first(&visit, key)
					       : aqs_queue_next(&visit);
	}
}

static void signal_all(aqs_key key, bool helper)
{
	uint64_t lobby;

	while ((lobby = aqs_lobby_look(key)) && !aqs_lobby_signal(key, lobby, true))
		continue;
	if (aqs_queue_may_have_nodes(key))
		signal_earlier(key, aqs_queue_draw_ticket(key), helper);
}

void aqs_broadcast(aqs_key key)
{
	signal_all(key, false);
}

void aqs_signal_surplus(aqs_key key)
{
	signal_all(key, true);
}

void aqs_broadcast_help(aqs_key key, uint64_t ticket)
{
	signal_earlier(key, ticket, true);
}

bool aqs_is_awaited(aqs_key key, uint64_t ticket)
{
	struct aqs_visit visit;

	return find_earlier(&visit, aqs_queue_first(&visit, key), ticket);
}
