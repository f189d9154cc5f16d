/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* environment.c - see environment.h. */
#include "settings/environment.h"

#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "core/kernel.h"

#define LONGEST_VALUE_SHOWN 80

/* The loader's: points at argc, which argv, a null pointer and the environment follow. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
extern void *__libc_stack_end;

/* Not getenv(): `environ` is null until libc's constructor has run, and shells define their own. */
const char *environment_get(const char *name)
{
	char **start = __libc_stack_end;
	char **entry = environ ? environ : start + 1 + *(const long *)start + 1;
	size_t length = strlen(name);

	if (getauxval(AT_SECURE))
		return NULL;
	for (; *entry; entry++)
		if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
			return *entry + length + 1;
	return NULL;
}

struct line {
	char text[320];
	size_t length;
};

static void append(struct line *line, const char *text, size_t most)
{
	for (; *text && most && line->length < sizeof(line->text) - 1; text++, most--)
		line->text[line->length++] = (char)(*text >= ' ' && *text <= '~' ? *text : '?');
}

void environment_complain(const char *name, const char *value, const char *problem)
{
	struct line line = {.length = 0};

	append(&line, "aqsshim: ", sizeof(line.text));
	append(&line, name, sizeof(line.text));
	append(&line, "=\"", sizeof(line.text));
	append(&line, value, LONGEST_VALUE_SHOWN);
	append(&line, "\": ", sizeof(line.text));
	append(&line, problem, sizeof(line.text));
	line.text[line.length++] = '\n';
	/* write() is a cancellation point, and locking a mutex is not. */
	aqs_kernel(SYS_write, STDERR_FILENO, (long)line.text, (long)line.length, 0, 0, 0);
}
