//! Each rule catches a detector that is sound but for the fault that the rule is about.

use std::sync::atomic::{AtomicU32, Ordering};

use stillbeat_bcg_lydon::Lydon;
use stillbeat_core::{
    Beat, BeatDetector, Beats, DetectError, DetectorEntry, DetectorInfo, Input, ParameterError,
    Sensor,
};

/// What the suite says of `lydon` when `$spoil` has had its result.
macro_rules! verdict {
    ($spoil:expr) => {{
        stillbeat_core::parameters! {
            struct Spoilt {
                /// A length that nothing checks.
                count: usize = 1,
            }
        }
        impl BeatDetector for Spoilt {
            fn info(&self) -> DetectorInfo {
                DetectorInfo::new("spoilt", &[Sensor::Bed], "")
            }
            fn check(&self) -> Result<(), ParameterError> {
                Ok(())
            }
            fn find_beats(&self, input: &Input<'_>) -> Found {
                let spoil: fn(Found, &Input<'_>, usize) -> Found = $spoil;
                spoil(Lydon::default().detect(input), input, self.count)
            }
        }
        let check = || stillbeat_conformance::assert_conforms(&DetectorEntry::of::<Spoilt>());
        std::panic::catch_unwind(check).err().map(|text| *text.downcast::<String>().unwrap())
    }};
}

type Found = Result<Beats, DetectError>;

#[track_caller]
fn assert_says(verdict: Option<String>, words: &str) {
    assert!(verdict.as_ref().is_some_and(|text| text.contains(words)), "{verdict:?}");
}

fn and(found: Found, time_s: f64) -> Found {
    Ok(found?.into_iter().chain([Beat::at(time_s)]).collect())
}

#[test]
fn a_sound_detector_passes_and_a_silent_one_does_not() {
    assert_eq!(verdict!(|found, _, _| found), None);
    assert_says(verdict!(|found, _, _| found.map(|_| Beats::default())), "gave 0 intervals");
}

#[test]
fn ill_formed_beats_are_caught() {
    assert_says(verdict!(|found, _, _| and(found, 1e4)), "lies outside the recording");
    assert_says(verdict!(|found, _, _| and(and(found, 0.1), 0.1)), "not later than the one");
    let halved = verdict!(|found, _, _| {
        let halve = |mut beat: Beat| {
            beat.interval_s = beat.interval_s.map(|length| length / 2.0);
            beat
        };
        Ok(found?.into_iter().map(halve).collect())
    });
    assert_says(halved, "off the time since the beat before");
}

#[test]
fn beats_where_there_is_no_signal_are_caught() {
    assert_says(verdict!(|found, _, _| Ok(found.unwrap_or_default())), "0 samples gave no");
    assert_says(verdict!(|found, _, _| and(found, 1.0)), "found 1 at a level of 0");
    assert_says(verdict!(|found, _, _| and(found, 205.0)), "a beat lies in a missing stretch");
    let joined = verdict!(|found, _, _| Ok(Beats::from_times(&found?.times(), |_| true)));
    assert_says(joined, "an interval spans a missing stretch");
}

#[test]
fn a_fixed_rate_a_memory_and_a_panic_are_caught() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let one_rate = verdict!(|found, input, _| Ok(found?
        .into_iter()
        .filter(|_| input.rate_hz() < 300.0)
        .collect()));
    assert_says(one_rate, "0 at 1000.0 Hz");
    let counting =
        verdict!(|found, _, _| and(found, 1e-3 * f64::from(CALLS.fetch_add(1, Ordering::Relaxed))));
    assert_says(counting, "two runs differ");
    let dividing = verdict!(|found, _, count| Ok(found?.into_iter().step_by(count).collect()));
    assert_says(dividing, "with count=0, which `check` may refuse, it panicked");
}
