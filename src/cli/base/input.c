/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * input.c - opens the files that a user hands us, as their tools left them.
 */
#include "cli/base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"

struct encoding {
	const char *name;
	const char *mark;
	size_t mark_size;
	size_t width; /* of an ASCII character */
	size_t low;   /* which of its bytes is not zero */
};

/* The widest first, since UTF-32LE's mark begins with UTF-16LE's. */
static const struct encoding ENCODINGS[] = {
	{"UTF-32LE", "\xff\xfe\0\0", 4, 4, 0}, {"UTF-32BE", "\0\0\xfe\xff", 4, 4, 3},
	{"UTF-16LE", "\xff\xfe", 2, 2, 0},     {"UTF-16BE", "\xfe\xff", 2, 2, 1},
	{"UTF-8", "\xef\xbb\xbf", 3, 1, 0},
};

static struct {
	const char *path;
	int fd;
} kept;

static bool is_stdin(const char *path)
{
	return strcmp(path, "-") == 0;
}

const char *input_name(const char *path)
{
	return is_stdin(path) ? "standard input" : path;
}

static bool is_ascii(const struct encoding *encoding, const unsigned char *bytes, size_t size)
{
	for (size_t i = 0; i < encoding->width; i++)
		if (i >= size || (bytes[i] != 0) != (i == encoding->low))
			return false;
	return bytes[encoding->low] < 0x80;
}

static bool has_mark(const struct encoding *encoding, const unsigned char *bytes, size_t size)
{
	return size >= encoding->mark_size &&
	       memcmp(bytes, encoding->mark, encoding->mark_size) == 0;
}

/* JSON begins with an ASCII character, whose zero bytes tell the encoding if no mark does. */
static const struct encoding *detect(const unsigned char *bytes, size_t size, size_t *start)
{
	const struct encoding *encoding = ENCODINGS;

	while (encoding->width > 1 && !has_mark(encoding, bytes, size) &&
	       !is_ascii(encoding, bytes, size))
		encoding++;
	for (*start = 0; has_mark(encoding, bytes + *start, size - *start);)
		*start += encoding->mark_size;
	return encoding;
}

int input_first_character(const unsigned char *bytes, size_t size)
{
	size_t at;
	const struct encoding *encoding = detect(bytes, size, &at);

	for (; is_ascii(encoding, bytes + at, size - at); at += encoding->width)
		if (!strchr(" \t\r\n", bytes[at + encoding->low]))
			return bytes[at + encoding->low];
	return 0;
}

/* Copies the rest of `fd` into memory, and closes it. Returns the copy, or -1 with errno set. */
static int drain(int fd)
{
	char block[16 * 1024];
	int copy = memfd_create("input", MFD_CLOEXEC);
	ssize_t got = -1;

	while (copy >= 0 && (got = read(fd, block, sizeof(block))) > 0)
		if (write(copy, block, (size_t)got) != got)
			memory_exhausted();

	int error = errno;

	close(fd);
	if (got == 0)
		return copy;
	if (copy >= 0)
		close(copy);
	errno = error;
	return -1;
}

int input_reopen(const char *path)
{
	return kept.path && strcmp(kept.path, path) == 0 ? fcntl(kept.fd, F_DUPFD_CLOEXEC, 0) : -1;
}

/* A descriptor that pread() works on, or -1 with errno set. */
static int open_input(const char *path)
{
	struct stat status;
	int fd = input_reopen(path);

	if (fd >= 0)
		return fd;
	fd = is_stdin(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
			    : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	if (fd < 0 || fstat(fd, &status) != 0)
		return fd;
	if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode) || isatty(fd))
		fd = drain(fd);
	else if (!is_stdin(path))
		return fd;
	if (fd < 0)
		return -1;
	kept.path = path;
	kept.fd = fd;
	return input_reopen(path);
}

/* Tools that know only one kind of number write 1.0 for 1. Returns a new reference. */
static json_t *with_integers(json_t *value)
{
	double number = json_real_value(value);
	const char *key;
	json_t *member;
	size_t i;

	if (json_is_real(value) && fabs(number) < 0x1p53 && number == trunc(number))
		return json_integer((json_int_t)number);
	json_array_foreach(value, i, member)
		json_array_set_new(value, i, with_integers(member));
	json_object_foreach(value, key, member)
		json_object_set_new(value, key, with_integers(member));
	return json_incref(value);
}

static json_t *parse(const char *text, size_t size, const char *name)
{
	json_error_t error;
	json_t *document = json_loadb(text, size, 0, &error);

	if (document) {
		json_decref(with_integers(document));
		return document;
	}
	if (json_error_code(&error) == json_error_premature_end_of_input)
		complain("%s: truncated: the JSON ends early, in line %d", name, error.line);
	else if (json_error_code(&error) == json_error_invalid_utf8)
		complain("%s: line %d is not UTF-8: save the file as UTF-8 or UTF-16", name,
			 error.line);
	else
		complain("%s: damaged JSON in line %d: %s", name, error.line, error.text);
	return NULL;
}

static json_t *parse_wide(const struct encoding *encoding, char *bytes, size_t size,
			  const char *name)
{
	iconv_t converter = iconv_open("UTF-8", encoding->name);

	if (converter == (iconv_t)-1) {
		complain("%s: cannot convert from %s: %s", name, encoding->name, strerror(errno));
		return NULL;
	}

	size_t room = 2 * size + 1;
	char *text = allocated(malloc(room));
	char *end = text;
	json_t *document = NULL;

	/* Half a character at the end is left out, and the parser finds whether that mattered. */
	if (iconv(converter, &bytes, &size, &end, &room) == (size_t)-1 && errno != EINVAL)
		complain("%s: damaged: not valid %s", name, encoding->name);
	else
		document = parse(text, (size_t)(end - text), name);
	free(text);
	iconv_close(converter);
	return document;
}

static enum input_kind unreadable(const char *name)
{
	complain("cannot read %s: %s", name, strerror(errno));
	return INPUT_FAILED;
}

static enum input_kind read_json(int fd, const char *name, json_t **document)
{
	unsigned char head[4096];
	struct stat status;
	ssize_t got = pread(fd, head, sizeof(head), 0);
	size_t size = 0;
	size_t start;

	if (got < 0 || fstat(fd, &status) != 0)
		return unreadable(name);

	int first = input_first_character(head, (size_t)got);

	if (first != '{' && first != '[')
		return INPUT_OTHER;

	size_t room = (size_t)status.st_size;
	char *bytes = allocated(malloc(room + 1));

	while (size < room && (got = pread(fd, bytes + size, room - size, (off_t)size)) > 0)
		size += (size_t)got;

	const struct encoding *encoding = detect((unsigned char *)bytes, size, &start);

	if (got < 0)
		unreadable(name);
	else if (encoding->width > 1)
		*document = parse_wide(encoding, bytes + start, size - start, name);
	else
		*document = parse(bytes + start, size - start, name);
	free(bytes);
	return *document ? INPUT_JSON : INPUT_FAILED;
}

enum input_kind input_read_json(const char *path, json_t **document)
{
	int fd = open_input(path);

	*document = NULL;
	if (fd < 0)
		return unreadable(input_name(path));

	enum input_kind kind = read_json(fd, input_name(path), document);

	close(fd);
	return kind;
}
