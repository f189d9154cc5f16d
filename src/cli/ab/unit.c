/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * unit.c - reads what follows a number: a multiplier, a unit, and what it is per.
 */
#include "cli/ab/unit.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "cli/base/text.h"

struct word {
	const char *at;
	size_t length;
};

struct meaning {
	const char *spellings; /* separated by spaces */
	double scale;
};

static const struct meaning TIMES[] = {
	{"ps", 1e-12},
	{"ns nsec nsecs nanos nanosec nanosecond nanoseconds", 1e-9},
	{"us \xc2\xb5s \xce\xbcs usec usecs \xc2\xb5sec \xce\xbcsec micros microsec microsecs "
	 "microsecond microseconds",
	 1e-6},
	{"ms msec msecs millis millisec millisecs millisecond milliseconds", 1e-3},
	{"s sec secs second seconds", 1},
	{"m min mins minute minutes", 60},
	{"h hr hrs hour hours", 3600},
	{0},
};

static const struct meaning PREFIXES[] = {
	{"k K thousand", 1e3}, {"M million", 1e6}, {"G billion", 1e9},
	{"T", 1e12},           {"Ki ki", 0x1p10},  {"Mi", 0x1p20},
	{"Gi", 0x1p30},        {"Ti", 0x1p40},     {0},
};

static const char BYTES[] = "B Bps byte bytes Byte Bytes";
static const char BITS[] = "b bps bit bits";
static const char COUNTS[] = "x op ops req reqs request requests rps qps tps pps iops flops hz it "
			     "iter iters item items event events msg msgs tx txn txns queries";

static bool is_among(struct word word, const char *spellings, bool any_case)
{
	while (*spellings) {
		size_t length = strcspn(spellings, " ");

		if (length == word.length &&
		    (any_case ? strncasecmp : strncmp)(spellings, word.at, length) == 0)
			return true;
		spellings += length + (spellings[length] == ' ');
	}
	return false;
}

static double scale_of(struct word word, const struct meaning *meaning, bool any_case)
{
	while (meaning->spellings && !is_among(word, meaning->spellings, any_case))
		meaning++;
	return meaning->scale;
}

/* "Sec" and "MS" are times, but "M" is not a minute. */
static double seconds_in(struct word word)
{
	return scale_of(word, TIMES, word.length > 1);
}

int unit_fixed_space(const char *text)
{
	if (text_starts_with(text, "\xc2\xa0"))
		return 2;
	if (text_starts_with(text, "\xe2\x80\xaf") || text_starts_with(text, "\xe2\x80\x89"))
		return 3;
	return 0;
}

/* Letters of any script, but not the signs from U+00A0 and U+2000 on, micro excepted. */
static bool is_letter(const char *at)
{
	unsigned char byte = (unsigned char)*at;

	if (byte == 0xc2)
		return text_starts_with(at, "\xc2\xb5");
	return isalpha(byte) || (byte >= 0x80 && byte != 0xe2);
}

static struct word letters_at(const char *at)
{
	struct word word = {at, 0};

	while (is_letter(at + word.length))
		word.length++;
	return word;
}

static struct word word_at(const char *at)
{
	struct word word = {at, *at == '%'};

	while (*at != '%' && (is_letter(at + word.length) ||
			      (at[word.length] && strchr("0123456789_^", at[word.length]))))
		word.length++;
	return word;
}

static const char *after_space(const char *text)
{
	return text + (*text == ' ' ? 1 : unit_fixed_space(text));
}

/* One that stands apart is not ours if it is a number, or the name of the next figure. */
static struct word next_word(const char *text)
{
	struct word word = word_at(after_space(text));
	char next = word.at[word.length];

	if (word.at > text && (isdigit((unsigned char)*word.at) || next == '=' || next == ':'))
		word.length = 0;
	return word.length ? word : (struct word){text, 0};
}

double unit_read_seconds(const char **text)
{
	struct word word = letters_at(after_space(*text));

	*text = word.at + word.length;
	return seconds_in(word);
}

/* False if the word is no unit, and then it counts ones. */
static bool look_up(struct word word, enum dimension *dimension, double *scale)
{
	*dimension = *word.at == '%' ? DIMENSION_PERCENT : DIMENSION_TIME;
	*scale = *word.at == '%' ? 1 : seconds_in(word);
	for (size_t prefix = 0; *scale == 0 && prefix <= 2 && prefix < word.length; prefix++) {
		struct word rest = {word.at + prefix, word.length - prefix};

		if (is_among(rest, BYTES, false))
			*dimension = DIMENSION_BYTES;
		else if (is_among(rest, BITS, false))
			*dimension = DIMENSION_BITS;
		else if (is_among(rest, COUNTS, true))
			*dimension = DIMENSION_COUNT;
		else
			continue;
		*scale = prefix ? scale_of((struct word){word.at, prefix}, PREFIXES, false) : 1;
	}
	if (*scale > 0)
		return true;
	*dimension = DIMENSION_COUNT;
	*scale = 1;
	return false;
}

static void read_divisor(struct unit *unit)
{
	const char *at = unit->end;
	double scale;

	if (*at != '/' && !text_starts_with(at, " per "))
		return;

	struct word word = letters_at(at + (*at == '/' ? 1 : strlen(" per ")));

	if (!word.length)
		return;
	look_up(word, &unit->per, &scale);
	unit->scale /= scale;
	unit->end = word.at + word.length;
}

struct unit unit_read(const char *text)
{
	struct word word = next_word(text);
	struct unit unit = {.multiplier = scale_of(word, PREFIXES, false), .scale = 1};

	if (unit.multiplier > 0)
		word = next_word(word.at + word.length);
	else
		unit.multiplier = 1;
	if (word.length && !look_up(word, &unit.dimension, &unit.scale)) {
		snprintf(unit.unknown, sizeof(unit.unknown), "%.*s", (int)word.length, word.at);
		unit.attached = word.at == text;
	}
	unit.end = word.at + word.length;
	read_divisor(&unit);
	if (!*unit.unknown || unit.end > word.at + word.length)
		snprintf(unit.text, sizeof(unit.text), "%.*s", (int)(unit.end - word.at), word.at);
	return unit;
}

bool unit_read_heading(const char *line, const char *end, struct unit *unit)
{
	for (const char *at = end; at-- > line;) {
		if (*at != '(' && *at != '[')
			continue;

		struct word word = letters_at(at + 1);
		char close = word.at[word.length];

		/* Not "thread(s)", nor "(min)". */
		if ((close != ')' && close != ']') || seconds_in(word) == 0 ||
		    seconds_in(word) > 1 || (word.length == 1 && at > line && is_letter(at - 1)))
			return false;
		unit->dimension = DIMENSION_TIME;
		unit->scale = seconds_in(word);
		snprintf(unit->text, sizeof(unit->text), "%.*s", (int)word.length, word.at);
		return true;
	}
	return false;
}
