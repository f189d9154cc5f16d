/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * markdown.h - a page's text as GitHub's Markdown, which also reads well unrendered.
 */
#ifndef CLI_MARKDOWN_H
#define CLI_MARKDOWN_H

#include "cli/view/table.h"

/* A block that plays the part of HTML's element `tag`. */
void markdown_block(FILE *out, const char *tag, const char *text);

/* Text within a line. */
void markdown_span(FILE *out, const char *text);

void markdown_table(FILE *out, const struct table *table);

#endif
