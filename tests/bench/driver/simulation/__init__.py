# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of simulate.py, which drives tests/simulator."""
