/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * commands.h - the subcommands. Each takes its own name as argv[0] and returns the exit status.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

int run_command(int argc, char **argv);
int ab_command(int argc, char **argv);
int profile_command(int argc, char **argv);
int report_command(int argc, char **argv);

#endif
