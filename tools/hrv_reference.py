"""Write NeuroKit2's values for the tests of stillbeat-hrv: python tools/hrv_reference.py"""

import json
from pathlib import Path

import neurokit2 as nk
import numpy as np

OUT = Path(__file__).parent.parent / "crates/hrv/tests/hrv/neurokit2.json"
NAMES = ["MeanNN", "SDNN", "RMSSD", "pNN50", "SD1", "SD2", "VLF", "LF", "HF", "LFHF"]


def beats_ms() -> list[int]:
    """Five minutes of sinus rhythm, with a wave in each band and seeded noise."""
    rng = np.random.default_rng(1)
    waves = [(0.023, 30.0), (0.1, 35.0), (0.24, 40.0)]
    times = [300]
    while times[-1] < 299_000:
        sway = sum(ms * np.sin(2 * np.pi * hz * times[-1] / 1000) for hz, ms in waves)
        times.append(times[-1] + round(850 + sway + rng.normal(0, 6)))
    return times


def main() -> None:
    """Measure the beats with NeuroKit2's defaults, but for powers in ms² and not normalised."""
    peaks = np.array(beats_ms())
    found = {
        **nk.hrv_time(peaks, sampling_rate=1000).iloc[0],
        **nk.hrv_nonlinear(peaks, sampling_rate=1000).iloc[0],
        **nk.hrv_frequency(peaks, sampling_rate=1000, normalize=False).iloc[0],
    }
    values = {name: float(found[f"HRV_{name}"]) for name in NAMES}
    stored = {"neurokit2": nk.__version__, **values, "beats_ms": peaks.tolist()}
    OUT.write_text(json.dumps(stored) + "\n")


if __name__ == "__main__":
    main()
