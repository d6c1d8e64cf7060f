"""Writes YASA's sleep statistics of random hypnograms, for the tests of `stillbeat-metrics`.

python tools/sleep_statistics_reference.py > crates/metrics/tests/yasa.csv
"""

import numpy as np
import yasa

CODES = {"W": 0, "L": 2, "D": 3, "R": 4, "U": -2}
KEYS = ["TIB", "SPT", "WASO", "TST", "SE", "SOL", "Lat_REM"]


def main() -> None:
    random = np.random.default_rng(1)
    print(",".join(["stages", *KEYS]))
    for letters in ["WLDR", "WLDRU", "WWLU"] * 8:
        bouts = random.choice(list(letters), 16)
        night = "".join(np.repeat(bouts, random.integers(1, 9, len(bouts))))
        figures = yasa.sleep_statistics([CODES[letter] for letter in night], sf_hyp=1 / 30)
        print(",".join([night, *(f"{figures[key]:.3f}" for key in KEYS)]))


if __name__ == "__main__":
    main()
