/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * places.h - gives names to the addresses in one record.
 */
#ifndef AQS_CLI_RECORD_PLACES_H
#define AQS_CLI_RECORD_PLACES_H

#include "cli/record/binary.h"
#include "cli/record/file.h"

/* What the records of one profile share. */
struct record_names {
	struct record_binaries binaries;
	json_t *frames;   /* the document's */
	json_t *wrappers; /* as keys, the functions that were seen to return with a lock held */
};

struct record_places {
	const struct record_file *file;
	struct record_names *names;
	json_t *stacks; /* those named so far, by number */
};

/* The place of an address in the process. It has no module if the record knows of none there. */
stats_place record_place_of(const struct record_places *places, uint64_t address);

/* The variable at `place` as "symbol" or, if `exact`, "symbol+0x40"; NULL if it has no symbol. */
json_t *record_variable_at(const struct record_places *places, stats_place place, bool exact);

/*
 * A stack is an array of frames, innermost first, with one for each inlined function too. A frame
 * is the same object wherever it occurs. The first of these owns its result; the second does not.
 */
json_t *record_stack_at(const struct record_places *places, uint32_t number);
json_t *record_stack_of_calls(const struct record_places *places, struct stats_calls calls);

/* The position in a stack of its site: the first frame that is not a wrapper's. */
size_t record_site_position(const struct record_places *places, const json_t *stack);

/* A new site object for a stack. If the site `matters`, a lack of debug information is noted. */
json_t *record_site_of(const struct record_places *places, const json_t *stack, bool matters);

/* Sets the "frames" of `object`, and adds the frames to the document's. */
void record_export_stack(const struct record_places *places, json_t *object, const json_t *stack);

const char *record_frame_text(const json_t *frame);
const char *record_frame_function(const json_t *frame);
bool record_frames_share_function(const json_t *one, const json_t *other);

/* By its name, or after record_frame_wraps() for any frame of its function. */
bool record_frame_is_wrapper(const struct record_places *places, const json_t *frame);
void record_frame_wraps(const struct record_places *places, const json_t *frame);

#endif
