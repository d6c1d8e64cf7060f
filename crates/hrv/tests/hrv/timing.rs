//! Beats without a waveform.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stillbeat_core::{Beat, Beats};
use stillbeat_hrv::{Classified, Rhythm, Withheld};

use crate::heart::{Heart, night};

type Pattern = fn(usize) -> bool;

#[test]
fn premature_beats_couplets_and_runs_are_left_out() {
    let cases: [(&str, f64, Pattern); 7] = [
        ("moderately early", 0.18, |i| i % 10 == 5),
        ("very early", 0.45, |i| i % 13 == 5),
        ("every fifth", 0.25, |i| i % 5 == 3),
        ("scattered", 0.25, |i| i * i % 47 < 3),
        ("couplets", 0.3, |i| matches!(i % 14, 7 | 8)),
        ("triplets", 0.3, |i| matches!(i % 25, 12..=14)),
        ("spells of bigeminy", 0.3, |i| i % 60 > 45 && i % 2 == 0),
    ];
    for (case, early, pattern) in cases {
        for resets in [false, true] {
            let heart = Heart::calm().premature(early, resets, pattern);
            heart.assert_measured(&heart.by_timing(), &format!("{case}, resets: {resets}"));
        }
    }
    let tachycardia = Heart::calm().premature(0.5, true, |i| matches!(i % 200, 100..130));
    let normal = tachycardia.by_timing().normal_intervals();
    assert!(normal.len() > 500 && normal.iter().all(|interval| interval.length_s > 0.8));
}

#[test]
fn the_limit_follows_the_persons_own_variability() {
    let steady = Heart::sinus(70.0, 0.004, 4.1).premature(0.09, false, |i| i % 12 == 5);
    steady.assert_measured(&steady.by_timing(), "9% early in a steady heart");
    let lively = Heart::sinus(56.0, 0.1, 4.6).premature(0.35, false, |i| i % 17 == 5);
    lively.assert_measured(&lively.by_timing(), "35% early in a lively one");
}

#[test]
fn strong_sinus_arrhythmia_is_normal() {
    for bpm in [48.0, 55.0, 62.0, 75.0, 90.0] {
        for (sway, breath_s) in [(0.08, 3.5), (0.15, 4.3), (0.18, 5.0), (0.25, 8.0)] {
            let heart = Heart::sinus(bpm, sway, breath_s);
            heart.assert_measured(&heart.by_timing(), &format!("{bpm} bpm, {sway}, {breath_s} s"));
        }
    }
    // The heart quickens through a breath in, and slows at once with the breath out.
    let sawtooth = Heart::of(|time_s| 1.25 - 0.4 * (time_s / 5.3).fract());
    sawtooth.assert_measured(&sawtooth.by_timing(), "sawtooth");
}

#[test]
fn bigeminy_and_trigeminy_have_a_rate_and_no_variability() {
    let patterns: [(f64, Pattern); 2] = [(50.0, |i| i % 2 == 1), (33.3, |i| i % 3 == 1)];
    for (percent, pattern) in patterns {
        for (early, resets) in [(0.2, false), (0.4, false), (0.3, true)] {
            let heart = Heart::calm().premature(early, resets, pattern);
            let (classified, case) = (heart.by_timing(), format!("{percent}, {early}, {resets}"));
            let window = classified.window(0.0..300.0);
            let count = heart.0.iter().filter(|beat| beat.0 < 300.0).count() as f64;
            assert!((window.heart_rate_bpm.unwrap() - count / 5.0).abs() < 0.5, "{case}");
            assert_eq!(window.rhythm, Some(Rhythm::Regular), "{case}");
            assert!((window.ectopic_pct.unwrap() - percent).abs() < 3.0, "{case}: {window:?}");
            assert_eq!(
                (window.rmssd_ms, window.withheld),
                (None, Some(Withheld::Ectopy)),
                "{case}"
            );
            assert_eq!(night(&classified).rmssd_ms, None, "{case}");
        }
    }
}

#[test]
fn missed_extra_and_late_beats_and_gaps_do_not_raise_rmssd() {
    let calm = Heart::calm();
    let mut faulty = Heart(Vec::new());
    for (i, &(time_s, _)) in calm.0.iter().enumerate() {
        let offsets_s: &[f64] = match i % 45 {
            _ if (300..310).contains(&i) => &[],
            10 => &[],
            25 => &[0.0, 0.4],
            40 => &[0.18],
            _ => &[0.0],
        };
        faulty.0.extend(offsets_s.iter().map(|offset_s| (time_s + offset_s, true)));
    }
    let whole = faulty.by_timing().window(0.0..600.0);
    assert!((whole.rmssd_ms.unwrap() / calm.rmssd_ms() - 1.0).abs() < 0.1, "{whole:?}");
    assert!((whole.heart_rate_bpm.unwrap() - 64.0).abs() < 0.5, "{whole:?}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_beats_give_finite_figures_from_their_own_intervals(
        steps in prop::collection::vec((-1.0..1.0f64, 0..40u8, prop::num::f64::ANY), 0..400),
        spread_s in 0.0..0.9f64,
    ) {
        let mut time_s = -20.0;
        let beat = |&(step, kind, any): &(f64, u8, f64)| {
            let length_s = if kind == 0 { 0.0 } else { 0.9 + step * spread_s };
            time_s += length_s;
            let mut beat = Beat::at(time_s);
            beat.interval_s = [Some(length_s), None, Some(any)].get(usize::from(kind)).copied().unwrap_or(Some(length_s));
            beat
        };
        let beats: Beats = steps.iter().map(beat).collect();
        let (classified, all) = (Classified::by_timing(&beats), beats.intervals());
        prop_assert!(classified.normal_intervals().iter().all(|own| all.contains(own)));
        for span_s in [0.0..30.0, -20.0..280.0, 50.0..50.0, 90.0..10.0] {
            let window = classified.window(span_s.clone());
            prop_assert_eq!(window.rmssd_ms.is_some(), window.withheld.is_none());
            let power = classified.band_powers(span_s).map(|powers| powers.hf_ms2);
            let figures = [window.heart_rate_bpm, window.rmssd_ms, window.sd2_ms, power];
            prop_assert!(figures.iter().flatten().all(|value| value.is_finite() && *value >= 0.0));
        }
    }
}
