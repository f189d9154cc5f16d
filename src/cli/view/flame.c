/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * flame.c - a flame graph in an HTML page.
 *
 * The page allows no script. Frames are nested boxes, and the style sheet widens the one in focus.
 */
#include "cli/view/flame.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/base/units.h"
#include "cli/view/names.h"

enum {
	MAX_DEPTH = 200, /* browsers flatten what is nested 512 deep */
	HUES = 50,
	LABEL_WIDTH = 70
};

#define LEAST_SHARE 0.0005

/* A node is {"ns": ..., "above": {name: node}}. */
static json_t *new_node(void)
{
	return json_pack("{s{}}", "above");
}

static void add_time(json_t *node, double ns)
{
	json_object_set_new(node, "ns", json_real(member_number(node, "ns") + ns));
}

static void add_stack(json_t *node, const char *stack, double ns)
{
	char *copy = text_format("%s", stack);
	char *rest = copy;
	const char *name;

	add_time(node, ns);
	for (int depth = 0; (name = strsep(&rest, ";")); depth++) {
		json_t *above = json_object_get(node, "above");

		if (depth >= MAX_DEPTH && rest)
			continue;
		if (!json_object_get(above, name))
			json_object_set_new(above, name, new_node());
		node = json_object_get(above, name);
		add_time(node, ns);
	}
	free(copy);
}

static unsigned hue_of(const char *name)
{
	unsigned hash = 0;

	for (; *name; name++)
		hash = hash * 31 + (unsigned char)*name;
	return hash % HUES;
}

static void draw(struct page *page, const char *name, json_t *node, double below_ns, double all_ns)
{
	double ns = member_number(node, "ns");
	json_t *above = json_object_get(node, "above");
	char *tip = text_format("%s: %s, %.1f%%", name, units_time(ns).text, 100 * ns / all_ns);
	char *label = name_shorten(name, LABEL_WIDTH);
	const char *next_name;
	json_t *next;

	fprintf(page->out,
		"<div style=\"width:%.3f%%\"><b tabindex=\"0\" style=\"--hue:%u\" title=\"",
		100 * ns / below_ns, json_object_size(above) > 0 ? hue_of(name) : 205);
	page_span(page, TONE_PLAIN, tip);
	fputs("\">", page->out);
	page_span(page, TONE_PLAIN, label);
	fputs("</b><div>\n", page->out);
	free(label);
	free(tip);
	json_object_foreach(above, next_name, next)
		if (member_number(next, "ns") >= all_ns * LEAST_SHARE)
			draw(page, next_name, next, ns, all_ns);
	fputs("</div></div>", page->out);
}

void flame_draw(struct page *page, json_t *stacks)
{
	json_t *root = new_node();
	const char *stack;
	const json_t *ns;

	json_object_foreach(stacks, stack, ns)
		add_stack(root, stack, json_number_value(ns));

	double all_ns = member_number(root, "ns");

	fputs("<div class=\"flame\">", page->out);
	if (all_ns > 0)
		draw(page, "all", root, all_ns, all_ns);
	fputs("</div>\n", page->out);
	json_decref(root);
}
