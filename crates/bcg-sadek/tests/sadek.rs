//! The method's steps and variants, on signals whose beats are known.

use std::f64::consts::TAU;

use stillbeat_bcg_sadek::Sadek;
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

/// A pulse of 1.25 Hz that peaks at whole periods, with a second harmonic of this size.
fn pulse(harmonic: f64, rate_hz: f64) -> Bed {
    let wave = |t: f64| (TAU * 1.25 * t).cos() + harmonic * (TAU * 2.5 * t).cos();
    Bed::new(75.0, rate_hz).changed(|t, _| wave(t) as f32)
}

#[test]
fn the_smooth_peaks_with_the_fundamental_under_every_variant() {
    for (rate_hz, variant) in [
        (50.0, ""),
        (1000.0, "peak_rule=prominence min_prominence=0.01"),
        (250.0, "wavelet=bior3.9"),
        (250.0, "filter=butterworth"),
        (128.0, "working_hz=250 level=6 window_s=14"),
    ] {
        let beats = detect(&with::<Sadek>(variant), &[&pulse(0.1, rate_hz)]);
        let inner: Vec<f64> =
            beats.times().into_iter().filter(|t| (4.4..84.4).contains(t)).collect();
        assert!(
            inner.len() == 100 || variant.contains("prominence") && inner.len() >= 96,
            "{variant}"
        );
        assert!(inner.iter().all(|t| ((t + 0.4) % 0.8 - 0.4).abs() < 0.003), "{variant}");
    }
}

#[test]
fn either_peak_rule_removes_the_second_harmonics_peak() {
    let count = |rule: &str| {
        let detector = with::<Sadek>(&format!("filter=butterworth level=3 window_s=90 {rule}"));
        detect(&detector, &[&pulse(0.6, 250.0)]).len()
    };
    assert!(
        count("min_distance_s=0") > 220 && count("peak_rule=prominence min_prominence=0.05") > 220
    );
    assert!((110..=114).contains(&count("")));
    assert!((110..=114).contains(&count("peak_rule=prominence min_prominence=0.5")));
}

#[test]
fn a_finer_level_follows_sharp_complexes() {
    assert_follows(&with::<Sadek>("working_hz=250 level=5"), &[75.0, 100.0]);
}
