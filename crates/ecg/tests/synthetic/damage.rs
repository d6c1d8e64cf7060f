//! Gaps, loose leads, artefacts and input that is no ECG.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stillbeat_core::{BeatDetector, DetectError};
use stillbeat_ecg::Ecg;

use crate::trace::{NORMAL, Trace, assert_times, detect, noise, rhythm};

fn ecg() -> Trace {
    Trace::silent(256.0).beats(&rhythm(72.0), &NORMAL).noisy(0.01)
}

/// The time `share` of the way through the interval after beat `index`.
fn after_beat(index: usize, share: f64) -> f64 {
    let truth = rhythm(72.0);
    truth[index] + share * (truth[index + 1] - truth[index])
}

#[test]
fn a_lost_lead_has_no_beats_in_it_or_at_its_edges_and_no_interval_across() {
    type Dead = fn(f64, f64) -> f64;
    let cases: [(&str, usize, Dead); 9] = [
        ("missing", 1, |_, _| f64::NAN),
        ("briefly flat", 2, |_, _| 0.0),
        ("briefly on the rail", 2, |_, _| 5.0),
        ("on the rail", 20, |_, _| -5.0),
        ("flicker", 20, |_, z| 0.005 * (0.2 * z).round()),
        ("noise on the rail", 20, |_, z| 5.0 + 0.005 * z.round()),
        ("50 Hz", 20, |t, z| 0.5 * (TAU * 50.0 * t).sin() + 0.002 * z),
        ("loud 50 Hz", 20, |t, z| 3.0 * (TAU * 50.0 * t).sin() + 0.002 * z),
        ("60 Hz on an offset", 20, |t, _| 2.0 + (TAU * 60.0 * t).sin()),
    ];
    for (case, beats_lost, dead) in cases {
        for first in 20..26 {
            let lost = after_beat(first, 0.5)..after_beat(first + beats_lost, 0.6);
            let mut noise = noise(2);
            let damage = |t, x| if lost.contains(&t) { dead(t, noise.next().unwrap()) } else { x };
            let beats = ecg().map(damage).detect();
            let truth: Vec<f64> = rhythm(72.0).into_iter().filter(|t| !lost.contains(t)).collect();
            assert_times(&beats.times(), &truth, 0.002, case);
            assert_eq!(beats[first + 1].interval_s, None, "{case}");
            assert_eq!(beats.intervals().len(), beats.len() - 2, "{case}");
        }
    }
}

#[test]
fn no_beat_is_lost_at_a_sudden_change_of_amplitude() {
    let changed = after_beat(20, 0.6)..after_beat(45, 0.6);
    for gain in [0.02, 0.1, 0.3, 5.0, 50.0] {
        let beats = ecg().map(|t, x| if changed.contains(&t) { gain * x } else { x }).detect();
        assert_times(&beats.times(), &rhythm(72.0), 0.002, &format!("gain {gain}"));
    }
}

#[test]
fn an_artefact_costs_only_the_beats_beside_it() {
    for size in [5.0, 1000.0] {
        let mut noise = noise(3);
        let shake =
            |t, x| x + if (30.0..32.0).contains(&t) { size * noise.next().unwrap() } else { 0.0 };
        let [found, truth] = [ecg().map(shake).detect().times(), rhythm(72.0)].map(|mut times| {
            times.retain(|t| !(29.3..32.7).contains(t));
            times
        });
        assert_times(&found, &truth, 0.002, &format!("size {size}"));
    }
}

#[test]
fn wander_hum_and_clipping_are_tolerated() {
    let wander = ecg().map(|t, x| x + 3.0 * (TAU * 0.3 * t).sin());
    let hum = ecg().map(|t, x| x + (TAU * 50.0 * t).sin());
    let clipped = ecg().map(|_, x| x.min(0.5));
    for (case, trace) in [("wander", wander), ("hum", hum), ("clipped", clipped)] {
        assert_times(&trace.detect().times(), &rhythm(72.0), 0.004, case);
    }
}

#[test]
fn crackle_and_pops_on_a_sound_lead_are_no_beats() {
    let mut noise = noise(5);
    let crackle = ecg().map(|_, x| match noise.next().unwrap() {
        z if z.abs() > 2.8 => x + z,
        _ => x,
    });
    assert_times(&crackle.detect().times(), &rhythm(72.0), 0.01, "crackle");
    let onsets_s: Vec<f64> = (5..65).step_by(6).map(|beat| after_beat(beat, 0.55)).collect();
    let pop = |since_s: f64, seed: f64| {
        if since_s > 0.0 { 3.0 * seed.sin() * (-since_s / 0.03).exp() } else { 0.0 }
    };
    let pops = ecg()
        .map(|t, x| x + onsets_s.iter().map(|onset_s| pop(t - onset_s, *onset_s)).sum::<f64>());
    assert_times(&pops.detect().times(), &rhythm(72.0), 0.003, "pops");
}

#[test]
fn signals_without_a_heart_have_no_beats() {
    let white = || noise(4).take(150_000);
    let walk = white().scan(0.0, |sum, step| {
        *sum += step;
        Some(*sum)
    });
    let spike = |i: usize| if i == 500 { f32::MAX.into() } else { 0.0 };
    let cases: [(&str, Vec<f64>); 9] = [
        ("heavy tails", white().zip(noise(5)).map(|(a, b)| a / (b.abs() + 0.01).sqrt()).collect()),
        (
            "crackle",
            white().zip(noise(5)).map(|(a, b)| if b > 2.5 { 200.0 * a } else { a }).collect(),
        ),
        ("white", white().collect()),
        ("random walk", walk.collect()),
        ("flicker", white().map(|z| (0.16 * z).round()).collect()),
        ("constant", vec![3.0; 150_000]),
        ("spike", (0..150_000).map(spike).collect()),
        ("spike in noise", white().enumerate().map(|(i, z)| z + spike(i)).collect()),
        ("extremes", white().map(|z| z.signum() * f64::from(f32::MAX)).collect()),
    ];
    for (case, samples) in cases {
        let beats = detect(250.0, samples.iter().map(|&x| x as f32).collect()).unwrap();
        assert_times(&beats.times(), &[], 0.0, case);
    }
}

#[test]
fn unusable_input_and_parameters_are_refused() {
    assert!(matches!(detect(250.0, vec![]), Err(DetectError::TooShort { .. })));
    assert!(matches!(detect(250.0, vec![f32::NAN; 999]), Err(DetectError::TooShort { .. })));
    assert!(matches!(detect(25.0, vec![0.0; 999]), Err(DetectError::RateTooLow { .. })));
    let mut ecg = Ecg::default();
    ecg.flat_s = f64::NAN;
    assert!(ecg.check().unwrap_err().to_string().contains("flat_s"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_damage_gives_ordered_beats_with_consistent_intervals(
        rate_hz in 59.0..400.0f64,
        bpm in 25.0..300.0f64,
        patches in prop::collection::vec((0.0..60.0f64, 0.0..1.5f64, prop::num::f32::ANY), 0..60),
    ) {
        let damage = |t: f64, x| {
            let patch = patches.iter().find(|patch| (t - patch.0).abs() < patch.1.powi(3) / 2.0);
            patch.map_or(x, |patch| patch.2.into())
        };
        let beats = Trace::silent(rate_hz).beats(&rhythm(bpm), &NORMAL).map(damage).detect();
        prop_assert!(beats.iter().all(|beat| (0.0..60.0).contains(&beat.time_s)));
        for two in beats.windows(2) {
            let gap_s = two[1].time_s - two[0].time_s;
            prop_assert!(gap_s >= 0.15, "{gap_s}");
            prop_assert!(two[1].interval_s.is_none_or(|s| s == gap_s && s <= 3.0));
        }
    }
}
