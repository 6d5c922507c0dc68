"""Server time of one slider move on Biocontrol, against the first release in the same run.

That release is taken from git, and compiles for a minute or two before it is timed.
The exit status is 1 if any preset misses the target.
"""

import json
import statistics
import sys
import time

from releases import FIRST_RELEASE, workers

TARGET, MOVES, ROUNDS = 1.5, 100, 3
GROWTHS = {"lane-crowding": 2.0, "nasonia-unequal": 1.3, "lecture-cycles": 2.2, "zhang": 2.0}


def measure() -> dict[str, float]:
    from slider import our_move

    medians = {}
    for preset, growth in GROWTHS.items():
        move, times = our_move(preset, "/biocontrol"), []
        for step in range(MOVES):
            began = time.thread_time()
            answer = move(growth + step / 1000)
            times.append(time.thread_time() - began)
            assert answer.status_code == 200 and b'"figure"' in answer.data
        medians[preset] = statistics.median(times)
    return medians


def main() -> None:
    with workers(__file__, FIRST_RELEASE) as pair:
        rounds = [[each.ask() for each in pair] for _ in range(ROUNDS)]
    met = []
    for preset in GROWTHS:
        before, now = (min(each[side][preset] for each in rounds) for side in (0, 1))
        met.append(now <= TARGET * before)
        verdict = "met" if met[-1] else "MISSED"
        print(
            f"{preset:16} {now * 1000:5.1f} ms, {now / before:.2f}× (target {TARGET}×: {verdict})"
        )
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    if sys.argv[1:] == ["--worker"]:
        for _ in sys.stdin:
            print(json.dumps(measure()), flush=True)
    else:
        main()
