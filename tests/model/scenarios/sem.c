/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sem.c - scenarios for the semaphore. Each ends by accounting for every permit. */
#include "sync/sem.h"

#include "common.h"

static struct aqs_sem *sem;

/* Permits posted less permits taken, by thread. */
static int balance[MODEL_THREADS];
static int message;

static void create(unsigned permits)
{
	sem = model_alloc(sizeof(*sem));
	EXPECT(aqs_sem_init(sem, permits) == 0);
	model_statistic((const void *)&sem->turns);
	balance[0] = (int)permits;
}

static void destroy(void)
{
	expect_idle(&sem->sync);
	model_free(sem, sizeof(*sem));
}

static void finish(void)
{
	int permits = 0;

	model_join_all();
	for (int i = 0; i < MODEL_THREADS; i++)
		permits += balance[i];
	EXPECT(permits >= 0 && aqs_sem_value(sem) == permits);
	destroy();
}

static void post(void)
{
	EXPECT(aqs_sem_post(sem) == 0);
	balance[model_self()]++;
}

static int wait_until(const struct aqs_deadline *deadline)
{
	int error = aqs_sem_wait(sem, deadline);

	EXPECT(error == 0 || error == EINTR ||
	       (error == ETIMEDOUT && aqs_os_deadline_passed(deadline)));
	balance[model_self()] -= !error;
	return error;
}

static void take(void)
{
	while (wait_until(NULL))
		continue;
}

static void take_timed(void)
{
	wait_until(model_deadline());
}

static void take_unless_interrupted(void)
{
	wait_until(NULL);
}

static void take_unless_unwound(void)
{
	model_try(take);
}

static void try_and_return(void)
{
	int error = aqs_sem_trywait(sem);

	EXPECT(error == 0 || error == EAGAIN);
	if (!error) {
		balance[model_self()]--;
		post();
	}
}

static void use_as_lock(void)
{
	take();
	sections++;
	post();
}

static void start(void (*first)(void), void (*second)(void))
{
	create(0);
	model_spawn(first);
	model_spawn(second);
}

static void queue_up(void (*first)(void), void (*second)(void))
{
	create(0);
	model_spawn(first);
	model_await_quiet();
	model_spawn(second);
	model_await_quiet();
}

/* Posts one permit. If thread 1 leaves without it, it must reach thread 2. */
static void post_for_either(void)
{
	post();
	model_await_quiet();
	EXPECT(aqs_sem_value(sem) == 0 || balance[2] < 0);
	post();
	finish();
}

/* Posts, and tries to take the permit before the thread that it wakes. */
static bool overtake(void)
{
	post();
	if (aqs_sem_trywait(sem))
		return false;
	balance[0]--;
	return true;
}

static void as_lock(void)
{
	create(1);
	model_spawn(use_as_lock);
	model_spawn(use_as_lock);
	use_as_lock();
	finish();
}

static void two_posts(void)
{
	start(take, take);
	post();
	post();
	finish();
}

static void two_posters(void)
{
	start(take, take);
	model_spawn(post);
	post();
	finish();
}

static void two_posters_two_sleepers(void)
{
	queue_up(take, take);
	model_spawn(post);
	post();
	finish();
}

static void trywait(void)
{
	queue_up(take, take);
	model_spawn(try_and_return);
	post();
	post();
	finish();
}

static void timeout(void)
{
	start(take_timed, take);
	post_for_either();
}

static void do_nothing(void)
{
}

static void interrupt_first(void)
{
	model_interrupt(1, do_nothing);
}

static void interrupted(void)
{
	queue_up(take_unless_interrupted, take);
	model_spawn(interrupt_first);
	post_for_either();
}

static void cancel_first(void)
{
	model_cancel(1);
}

static void cancelled(void)
{
	queue_up(take_unless_unwound, take);
	model_spawn(cancel_first);
	post_for_either();
}

static void jump_first(void)
{
	model_interrupt(1, model_jump_if_waiting);
}

static void jumped_out(void)
{
	queue_up(take_unless_unwound, take);
	model_spawn(jump_first);
	post_for_either();
}

/* Thread 1 is woken, loses its permit to thread 0, and is unwound as it waits again. */
static void unwound_after_losing(void)
{
	queue_up(take_unless_unwound, take);
	overtake();
	model_spawn(jump_first);
	post_for_either();
}

static void post_in_handler(void)
{
	EXPECT(aqs_sem_post(sem) == 0);
}

static void interrupt_with_post(int thread)
{
	balance[0]++;
	if (!model_interrupt(thread, post_in_handler))
		post_in_handler();
}

static void handler_interrupts_post(void)
{
	queue_up(take, take);
	model_spawn(post);
	model_yield();
	interrupt_with_post(3);
	finish();
}

static void handler_interrupts_wait(void)
{
	start(take, take);
	post();
	model_yield();
	interrupt_with_post(1);
	finish();
}

static void handler_interrupts_timeout(void)
{
	start(take_timed, take);
	model_yield();
	interrupt_with_post(1);
	model_join(1);
	if (balance[1] < 0)
		post();
	finish();
}

static void post_past_handler(void)
{
	hold_first_waiter();
	post();
	model_join(2);
}

static void held_in_handler(void)
{
	queue_up(take, take);
	post_past_handler();
	post();
	finish();
}

static void held_before_parking(void)
{
	start(take, take);
	model_yield();
	hold_first_waiter();
	model_await_quiet();
	post();
	model_await_quiet();
	EXPECT(aqs_sem_value(sem) == 0);
	post();
	finish();
}

static void starving_in_handler(void)
{
	queue_up(take, take);
	if (overtake()) {
		model_await_quiet();
		post_past_handler();
	}
	post();
	finish();
}

/* Whatever thread 1's post has got to, ours must reach thread 2. */
static void frozen_poster(void)
{
	create(0);
	model_spawn_freezable(post);
	model_spawn(take);
	model_yield();
	post();
	model_join(2);
	model_thaw(1);
	finish();
}

/* Thread 3's post may have taken a sleeper halfway, and two more must be enough for both. */
static void frozen_poster_two_sleepers(void)
{
	queue_up(take, take);
	model_spawn_freezable(post);
	model_is_frozen(3);
	post();
	post();
	model_join(1);
	model_join(2);
	model_thaw(3);
	finish();
}

static void frozen_and_deadline(void)
{
	create(0);
	model_spawn_freezable(post);
	model_spawn(take_timed);
	model_join(2);
	model_thaw(1);
	finish();
}

/* Frozen before the post, thread 1 must not use it up. */
static void frozen_waiter(void)
{
	create(0);
	model_spawn_freezable(take_timed);
	model_spawn(take);
	if (!model_is_frozen(1))
		post();
	post();
	model_join(2);
	model_thaw(1);
	finish();
}

/* Frozen after one post, it must not use up the next. */
static void frozen_once_woken(void)
{
	create(0);
	model_spawn_freezable(take);
	model_spawn(take);
	model_yield();
	post();
	post();
	model_join(2);
	model_thaw(1);
	finish();
}

static void take_two(void)
{
	take_timed();
	while (balance[model_self()] > -2)
		take();
}

/* Thread 2 rings the bell for a wait that is long over, just after we have rung for the next. */
static void late_ring(void)
{
	create(0);
	model_spawn(take_two);
	model_await_quiet();
	model_spawn_freezable(post);
	model_is_frozen(2);
	model_thaw(2);
	post();
	finish();
}

/* The jump may cost thread 1 its permit, as in glibc, so only thread 2's fate is checked. */
static void jumped_out_anywhere(void)
{
	create(0);
	model_spawn_freezable(take_unless_unwound);
	model_spawn(take);
	model_yield();
	post();
	if (model_is_frozen(1)) {
		model_interrupt(1, model_jump);
		model_thaw(1);
	}
	post();
	model_join_all();
}

/* Thread 1's count is wiped. Its leaving must not hide a later waiter, or make a permit. */
static void initialised_again(void)
{
	create(0);
	model_spawn(take_timed);
	model_await_quiet();
	sem->sync.state = 0;
	model_join(1);
	model_spawn(take);
	post();
	finish();
}

static void send(void)
{
	message = 1;
	post();
}

static void free_on_post(void)
{
	create(0);
	model_spawn(send);
	take();
	EXPECT(message == 1);
	destroy();
}

static void free_on_second_post(void)
{
	start(post, post);
	take_two();
	destroy();
}

static void fork_while_waiting(void)
{
	start(take, take_timed);
	model_yield();
	model_fork();
	model_spawn(take);
	post();
	model_join_all();
	EXPECT(aqs_sem_value(sem) == 0);
}

static void without_nodes(void)
{
	leave_nodes(1);
	model_deny_maps();
	start(take_timed, take);
	post();
	model_join(1);
	if (balance[1] < 0)
		post();
	finish();
}

const struct model_scenario sem_scenarios[] = {
	{"sem/as-lock", as_lock, MODEL_BOTH, 2},
	{"sem/two-posts", two_posts, MODEL_BOTH, 2},
	{"sem/two-posters", two_posters, MODEL_BOTH, 2},
	{"sem/two-posters-two-sleepers", two_posters_two_sleepers, MODEL_BOTH, 2},
	{"sem/trywait", trywait, MODEL_BOTH, 2},
	{"sem/timeout", timeout, MODEL_BOTH, 2},
	{"sem/interrupted", interrupted, MODEL_BOTH, 2},
	{"sem/cancelled", cancelled, MODEL_BOTH, 2},
	{"sem/jumped-out", jumped_out, MODEL_BOTH, 2},
	{"sem/unwound-after-losing", unwound_after_losing, MODEL_FAST, 2},
	{"sem/handler-interrupts-post", handler_interrupts_post, MODEL_BOTH, 2},
	{"sem/handler-interrupts-wait", handler_interrupts_wait, MODEL_BOTH, 2},
	{"sem/handler-interrupts-timeout", handler_interrupts_timeout, MODEL_BOTH, 2},
	{"sem/held-in-handler", held_in_handler, MODEL_FAST, 2},
	{"sem/held-before-parking", held_before_parking, MODEL_FAST, 2},
	{"sem/starving-in-handler", starving_in_handler, MODEL_FAST, 2},
	{"sem/frozen-poster", frozen_poster, MODEL_FAST, 1},
	{"sem/frozen-poster-two-sleepers", frozen_poster_two_sleepers, MODEL_FAST, 1},
	{"sem/frozen-and-deadline", frozen_and_deadline, MODEL_BOTH, 1},
	{"sem/frozen-waiter", frozen_waiter, MODEL_FAST, 1},
	{"sem/frozen-once-woken", frozen_once_woken, MODEL_FAST, 1},
	{"sem/late-ring", late_ring, MODEL_FAST, 1},
	{"sem/jumped-out-anywhere", jumped_out_anywhere, MODEL_BOTH, 1},
	{"sem/initialised-again", initialised_again, MODEL_BOTH, 2},
	{"sem/free-on-post", free_on_post, MODEL_BOTH, 3},
	{"sem/free-on-second-post", free_on_second_post, MODEL_BOTH, 2},
	{"sem/fork", fork_while_waiting, MODEL_BOTH, 2},
	{"sem/without-nodes", without_nodes, MODEL_BOTH, 2},
	{0},
};
