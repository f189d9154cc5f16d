/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * mutate.c - prints a damaged copy of a JSON file: mutate SEED FILE.
 *
 * Most seeds change the tree, and so get past the parser. Every fourth changes bytes.
 */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static const char ODD_VALUES[] =
	"[null, true, false, 0, -1, 1, 0.5, 1e308, -1e308, 1e-308, 9223372036854775807,"
	" -9223372036854775808, \"\", \"%s%n\", \"none\", \"metric\", [], [[]], [null], {}, [{}]]";

static size_t pick(size_t count)
{
	return count ? (size_t)random() % count : 0;
}

/* Lists each member and element as [container, key or index]. */
static void list_places(json_t *places, json_t *node) /* NOLINT(misc-no-recursion) */
{
	const char *key;
	json_t *child;
	size_t i;

	json_object_foreach(node, key, child) {
		json_array_append_new(places, json_pack("[Os]", node, key));
		list_places(places, child);
	}
	json_array_foreach(node, i, child) {
		json_array_append_new(places, json_pack("[Oi]", node, (int)i));
		list_places(places, child);
	}
}

/* Replaces, removes or repeats what is at one place. */
static void change_tree(json_t *places, json_t *odd_values)
{
	json_t *place = json_array_get(places, pick(json_array_size(places)));
	json_t *container = json_array_get(place, 0);
	const char *key = json_string_value(json_array_get(place, 1));
	size_t index = (size_t)json_integer_value(json_array_get(place, 1));
	json_t *odd = json_array_get(odd_values, pick(json_array_size(odd_values)));
	size_t choice = pick(5);

	if (key && choice == 0)
		json_object_del(container, key);
	else if (key && choice == 1)
		json_object_set(container, "extra", json_object_get(container, key));
	else if (key)
		json_object_set(container, key, odd);
	else if (choice == 0)
		json_array_remove(container, index);
	else if (choice == 1)
		json_array_set(container, index, odd);
	else
		json_array_append(container, json_array_get(container, index));
}

static void print_with_changed_bytes(const json_t *document)
{
	char *text = json_dumps(document, JSON_COMPACT);
	size_t length = strlen(text);

	for (size_t changes = 1 + pick(3); changes > 0; changes--)
		text[pick(length)] = (char)pick(256);
	fwrite(text, 1, pick(3) ? length : pick(length), stdout);
	free(text);
}

int main(int argc, char **argv)
{
	json_t *document = argc == 3 ? json_load_file(argv[2], 0, NULL) : NULL;

	if (!document)
		return EXIT_FAILURE;

	unsigned seed = (unsigned)strtoul(argv[1], NULL, 10);
	json_t *odd_values = json_loads(ODD_VALUES, 0, NULL);
	json_t *places = json_array();

	srandom(seed);
	list_places(places, document);
	if (seed % 4 == 0) {
		print_with_changed_bytes(document);
	} else {
		for (size_t changes = 1 + pick(12); changes > 0; changes--)
			change_tree(places, odd_values);
		json_dumpf(document, stdout, JSON_COMPACT);
	}
	json_decref(places);
	json_decref(odd_values);
	json_decref(document);
	return EXIT_SUCCESS;
}
