"""What `stillbeat info --json` does, in edfio or wfdb: each channel's mean and deviation.

Usage: python3 describe.py FILE.edf|FILE.hea
"""

import json
import sys


def main() -> None:
    """Read every channel in its physical unit."""
    path = sys.argv[1]
    if path.endswith(".edf"):
        import edfio

        channels = (signal.data for signal in edfio.read_edf(path).signals)
    else:
        import wfdb

        channels = (column for column in wfdb.rdrecord(path.removesuffix(".hea")).p_signal.T)
    json.dump({"channels": [{"mean": x.mean(), "sd": x.std()} for x in channels]}, sys.stdout)


if __name__ == "__main__":
    main()
