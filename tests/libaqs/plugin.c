/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* plugin.c - opens the named library and calls its main(), twice over. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	for (int i = 0; i < 2; i++) {
		void *library = dlopen(argv[argc - 1], RTLD_NOW);
		int (*run)(void) = library ? (int (*)(void))dlsym(library, "main") : NULL;

		if (!run) {
			fprintf(stderr, "%s\n", dlerror());
			return 1;
		}
		if (run() || dlclose(library))
			return 1;
	}
	return 0;
}
