//! Against NeuroKit2, whose values `tools/hrv_reference.py` writes, and against closed forms.

use std::f64::consts::TAU;

use crate::heart::{Heart, night};

#[test]
fn a_five_minute_window_agrees_with_neurokit2() {
    let stored: serde_json::Value = serde_json::from_str(include_str!("neurokit2.json")).unwrap();
    let beats_ms = stored["beats_ms"].as_array().unwrap().iter();
    let classified =
        Heart(beats_ms.map(|ms| (ms.as_f64().unwrap() / 1e3, true)).collect()).by_timing();
    let (window, powers) =
        (classified.window(0.0..300.0), classified.band_powers(0.0..300.0).unwrap());
    // NeuroKit2 interpolates quadratically and averages shorter segments, so spectra differ a little.
    for (name, ours, tolerance) in [
        ("MeanNN", window.heart_rate_bpm.map(|bpm| 60_000.0 / bpm), 1e-9),
        ("SDNN", window.sdnn_ms, 1e-9),
        ("RMSSD", window.rmssd_ms, 1e-9),
        ("pNN50", window.pnn50_pct, 1e-9),
        ("SD1", window.sd1_ms, 1e-9),
        ("SD2", window.sd2_ms, 1e-9),
        ("VLF", Some(powers.vlf_ms2), 0.05),
        ("LF", Some(powers.lf_ms2), 0.05),
        ("HF", Some(powers.hf_ms2), 0.05),
        ("LFHF", powers.lf_hf(), 0.05),
    ] {
        let theirs = stored[name].as_f64().unwrap();
        assert!((ours.unwrap() / theirs - 1.0).abs() < tolerance, "{name}: {ours:?}, {theirs}");
    }
}

#[test]
fn a_spectrum_bridges_a_few_ectopic_beats_and_is_withheld_with_many() {
    let sines = |t: f64| 0.8 + 0.04 * (TAU * 0.1 * t).sin() + 0.02 * (TAU * 0.25 * t).sin();
    let few = Heart::of(sines).premature(0.3, false, |i| i % 50 == 20).by_timing();
    let powers = few.band_powers(0.0..300.0).unwrap();
    assert!((powers.lf_ms2 / 800.0 - 1.0).abs() < 0.05, "{powers:?}");
    assert!((powers.hf_ms2 / 200.0 - 1.0).abs() < 0.1, "{powers:?}");
    let many = Heart::of(sines).premature(0.3, false, |i| i % 7 == 3).by_timing();
    assert!(many.window(0.0..300.0).rmssd_ms.is_some() && many.band_powers(0.0..300.0).is_none());
}

#[test]
fn the_sdnn_index_holds_the_slow_wave_that_an_epoch_misses() {
    let night = night(&Heart::of(|t| 1.0 + 0.06 * (TAU * t / 150.0).sin()).by_timing());
    assert!((night.sdnn_index_ms.unwrap() - 60.0 / f64::sqrt(2.0)).abs() < 0.5, "{night:?}");
    assert!(night.sdnn_ms.unwrap() < 25.0);
}
