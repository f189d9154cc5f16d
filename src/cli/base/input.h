/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * input.h - opens the files that a user hands us, as their tools left them.
 *
 * The path "-" is standard input.
 */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

enum input_kind {
	INPUT_FAILED, /* after a complaint */
	INPUT_JSON,
	INPUT_OTHER
};

/* The path as a message should give it. */
const char *input_name(const char *path);

/*
 * Reads the file into *document if it starts like JSON, in UTF-8, UTF-16 or UTF-32, with or without
 * a byte-order mark.
 */
enum input_kind input_read_json(const char *path, json_t **document);

/*
 * A pipe can be read only once, so input_read_json() keeps what came down it. Returns a new
 * descriptor of a regular file with the content of `path`, if that was a pipe or "-". Otherwise -1.
 */
int input_reopen(const char *path);

/* The first character of text in any of those encodings, blanks aside. 0 if there is none. */
int input_first_character(const unsigned char *bytes, size_t size);

#endif
