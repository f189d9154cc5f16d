# SPDX-License-Identifier: LGPL-2.1-or-later
"""Known results that a model of many CPUs has to reproduce.

As CPUs are added a test-and-set lock collapses, and Mellor-Crummey and Scott's queue lock stays
flat. But a queue lock that spins collapses when threads outnumber CPUs.
"""

from figures import SPEED
from simulation.aims import Aim
from simulation.engine import MCS, TAS, Engine, Length, Run

# The sections are a few lines and 20 steps, as in the sweep's hot mutex.
COMMAND = "mutex -i 20 -o 100 -t {}"
LENGTH = Length(0.04, 20_000_000)


def reproduce(engine: Engine) -> list[Aim]:
    def run(lock: str, cpus: int, threads: int) -> Run:
        return Run(COMMAND.format(threads), lock, cpus)

    claims = [("test-and-set collapses", run(TAS, 64, 64), run(TAS, 4, 4), 0.25, True),
              ("MCS stays flat", run(MCS, 64, 64), run(MCS, 4, 4), 0.8, False),
              ("spinning MCS collapses", run(MCS, 4, 16), run(MCS, 4, 4), 0.1, True)]
    runs = list(dict.fromkeys(each for _, after, before, *_ in claims for each in (after, before)))
    speed = {each: outcome[SPEED] for each, outcome in engine.run_all(runs, LENGTH)}
    return [Aim(what, f"{after.command.split()[-1]} threads on {after.cpus} CPUs, over 4 on 4",
                speed[after] / speed[before], limit, is_ceiling)
            for what, after, before, limit, is_ceiling in claims]
