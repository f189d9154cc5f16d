# SPDX-License-Identifier: LGPL-2.1-or-later
dist_doc_DATA = NEWS README.md

# The pages keep their folder, so that the README's links work once installed.
pagesdir = $(docdir)/docs
dist_pages_DATA = $(wildcard $(srcdir)/docs/*.md $(srcdir)/docs/*.svg)
