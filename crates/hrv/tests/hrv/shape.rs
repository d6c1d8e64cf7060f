//! Beats with a waveform.

use std::f64::consts::TAU;

use stillbeat_core::{Input, Sensor, Signal};
use stillbeat_hrv::{Classified, Withheld};

use crate::heart::{DURATION_S, Heart, night, noise};

fn bump(t: f64, width_s: f64) -> f64 {
    (-0.5 * (t / width_s).powi(2)).exp()
}

fn narrow(t: f64) -> f64 {
    bump(t, 0.01) - 0.25 * bump(t - 0.03, 0.01)
}

fn wide(t: f64) -> f64 {
    -bump(t, 0.03)
}

/// Classifies a heart whose beats have the `wave` that their time and class give.
fn classify(heart: &Heart, sensor: Sensor, wave: impl Fn((f64, bool), f64) -> f64) -> Classified {
    let (rate_hz, count, sd) = match sensor {
        Sensor::Ecg => (200.0, 1, 0.02),
        Sensor::Wrist => (50.0, 3, 0.15),
        _ => (100.0, 2, 0.15),
    };
    let mut noise = noise(5);
    let channel = |number: usize| {
        let background = |i| number as f64 + (0.002 * i as f64).sin() + sd * noise();
        let mut samples: Vec<f64> = (0..(DURATION_S * rate_hz) as usize).map(background).collect();
        for &beat in &heart.0 {
            let near = samples.iter_mut().enumerate().skip(((beat.0 - 0.25) * rate_hz) as usize);
            near.take((0.6 * rate_hz) as usize)
                .for_each(|(i, sample)| *sample += wave(beat, i as f64 / rate_hz - beat.0));
        }
        Signal::new("a", "g", rate_hz, samples.iter().map(|&x| x as f32).collect()).unwrap()
    };
    let signals: Vec<Signal> = (0..count).map(channel).collect();
    Classified::with_waveform(
        &heart.beats(),
        &Input::new(sensor, signals.iter().collect()).unwrap(),
    )
}

#[test]
fn beats_too_little_early_for_timing_are_known_by_their_shape_on_every_sensor() {
    let heart = Heart::calm().premature(0.07, false, |i| i % 7 == 3);
    assert!(night(&heart.by_timing()).rmssd_ms.unwrap() > 1.5 * heart.rmssd_ms());
    let ventricular = |beat: (f64, bool), t| if beat.1 { narrow(t) } else { wide(t) };
    heart.assert_measured(&classify(&heart, Sensor::Ecg, ventricular), "ventricular");
    let fusion = |beat: (f64, bool), t| narrow(t) - if beat.1 { 0.0 } else { 0.9 * wide(t + 0.02) };
    heart.assert_measured(&classify(&heart, Sensor::Ecg, fusion), "fusion");
    for sensor in [Sensor::Wrist, Sensor::Bed] {
        let pulse = |beat: (f64, bool), t: f64| {
            bump(t - 0.05, 0.07) * (TAU * if beat.1 { 8.0 } else { 4.0 } * t).cos()
        };
        let found = night(&classify(&heart, sensor, pulse));
        assert!((found.rmssd_ms.unwrap() / heart.rmssd_ms() - 1.0).abs() < 0.12, "{found:?}");
    }
}

#[test]
fn the_template_is_the_sinus_beat_even_where_most_beats_are_ventricular() {
    let heart = Heart::calm().premature(0.15, false, |i| i % 3 != 0);
    let classified =
        classify(&heart, Sensor::Ecg, |beat, t| if beat.1 { narrow(t) } else { wide(t) });
    let night = night(&classified);
    assert!((night.ectopic_pct.unwrap() - 66.7).abs() < 2.0, "{night:?}");
    assert_eq!((night.rmssd_ms, night.withheld), (None, Some(Withheld::Ectopy)));
}

#[test]
fn a_bundle_branch_block_is_normal_whether_it_lasts_or_comes_and_goes() {
    let heart = Heart::calm();
    heart.assert_measured(&classify(&heart, Sensor::Ecg, |_, t| wide(t)), "lasting");
    let by_turns = |beat: (f64, bool), t| if beat.0 % 140.0 < 70.0 { narrow(t) } else { wide(t) };
    heart.assert_measured(&classify(&heart, Sensor::Ecg, by_turns), "intermittent");
}

#[test]
fn a_beat_in_a_burst_of_noise_is_left_out_but_is_not_ectopic() {
    let heart = Heart::calm();
    let is_spoilt = |time_s: f64| time_s % 11.0 < 0.9;
    let burst = |beat: (f64, bool), t: f64| {
        let noise = (1e3 * (beat.0 + t)).powi(2).sin();
        narrow(t) + if is_spoilt(beat.0) { 2.0 * noise } else { 0.0 }
    };
    let classified = classify(&heart, Sensor::Ecg, burst);
    assert!(classified.normal_intervals().iter().all(|interval| !is_spoilt(interval.end_s)));
    heart.assert_measured(&classified, "bursts");
}
