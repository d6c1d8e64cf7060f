"""Print the time in seconds of each R peak in an EDF file's channel "ecg".

Usage: python3 r_peaks.py sleepecg|neurokit2 FILE
"""

import sys

import edfio
import numpy as np
from numpy.typing import ArrayLike


def sleepecg(samples: ArrayLike, rate_hz: float) -> ArrayLike:
    """SleepECG's version of Pan and Tompkins, in C."""
    from sleepecg.heartbeats import detect_heartbeats

    return np.asarray(detect_heartbeats(np.asarray(samples), rate_hz, backend="c"))


def neurokit2(samples: ArrayLike, rate_hz: float) -> ArrayLike:
    """NeuroKit2's own cleaning and detector."""
    import neurokit2 as nk

    cleaned = nk.ecg_clean(samples, sampling_rate=rate_hz)
    return np.asarray(nk.ecg_findpeaks(cleaned, sampling_rate=rate_hz)["ECG_R_Peaks"])


def main() -> None:
    """Read, detect and print."""
    detectors = {"sleepecg": sleepecg, "neurokit2": neurokit2}
    if len(sys.argv) != 3 or sys.argv[1] not in detectors:
        sys.exit(__doc__)
    ecg = next(s for s in edfio.read_edf(sys.argv[2]).signals if s.label.lower() == "ecg")
    peaks = detectors[sys.argv[1]](ecg.data, ecg.sampling_frequency)
    np.savetxt(sys.stdout, np.asarray(peaks) / ecg.sampling_frequency, "%.4f")


if __name__ == "__main__":
    main()
