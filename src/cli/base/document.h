/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * document.h - reading and writing the members of a JSON document.
 *
 * The readers take anything, NULL included, and give "" or 0 for a member that is absent or of
 * another type. The views read through them alone, so no saved file can crash a view.
 */
#ifndef CLI_DOCUMENT_H
#define CLI_DOCUMENT_H

#include <jansson.h>
#include <stdbool.h>

const char *member_text(const json_t *object, const char *key);
double member_number(const json_t *object, const char *key);
bool member_is(const json_t *object, const char *key, const char *text);
bool member_has_number(const json_t *object, const char *key);

/* Takes over the reference to `value`. */
void member_set(json_t *object, const char *key, json_t *value);

/* A JSON string from any bytes. */
json_t *document_string(const char *text);

/* A NULL-ended argument vector as an array, and such an array as a line for the caller to free. */
json_t *document_command(char *const *argv);
char *document_command_line(const json_t *command);

#endif
