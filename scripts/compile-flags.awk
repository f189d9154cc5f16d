# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Reads the output of "make -n V=1" and prints, for each compiler call, the source file's path
# in the tree followed by the flags that decide how it parses, quoted as make quoted them.

/ -MT .* -c -o / {
	flags = ""
	source = ""
	for (i = 1; i <= NF; i++) {
		if ($i ~ /^'?-(D|U|I|O|std=|pthread|fexceptions|fPIC)/)
			flags = flags " " $i
		else if ($i == "-include" || $i == "-isystem")
			flags = flags " " $i " " $(i + 1)
		else if ($i ~ /\.(c|cc|cpp)$/)
			source = $i
	}
	sub(/^.*`/, "", source)
	sub(/^(\.\.?\/)+/, "", source)
	print source flags
}
