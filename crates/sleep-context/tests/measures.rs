//! The measures of signals whose answer is known.

use std::f64::consts::TAU;

use stillbeat_core::{Beats, Night, Signal};
use stillbeat_dsp::stats::median;
use stillbeat_sleep_context::{inputs, measures};
use stillbeat_sleep_features::Random;

const EPOCHS: usize = 40;

fn measure(night: &Night, name: &str) -> Vec<f32> {
    measures(night).unwrap().get(name).unwrap().into()
}

/// Beats whose intervals are `length_s` of their time.
fn beating(mut length_s: impl FnMut(f64) -> f64) -> Night {
    let times = std::iter::successors(Some(0.0), |&t| Some(t + length_s(t)));
    let mut night = Night::new(0.0, EPOCHS);
    night.beats =
        Some(Beats::from_times(&Vec::from_iter(times.take_while(|&t| t < 1200.0)), |_| true));
    night
}

/// A wrist that breathes at 0.3 Hz with `breath_g`, and waves about in epochs 10 and 25.
fn wrist(rate_hz: f64, noise_g: f32, step_g: f32, breath_g: f64) -> Night {
    let mut random = Random::new(1);
    let axis = |gravity: f64| {
        let sample = |i: usize| {
            let t = i as f64 / rate_hz;
            let wave =
                if [10, 25].contains(&((t / 30.0) as usize)) { 0.4 * (TAU * t).sin() } else { 0.0 };
            let noise =
                2.0 * noise_g * (random.uniform() + random.uniform() + random.uniform() - 1.5);
            let g = (gravity + wave + breath_g * (TAU * 0.3 * t).sin()) as f32 + noise;
            (g / step_g).round() * step_g
        };
        Signal::new("", "g", rate_hz, (0..(1200.0 * rate_hz) as usize).map(sample).collect())
            .unwrap()
    };
    let mut night = Night::new(0.0, EPOCHS);
    night.acceleration = Some([0.6, 0.0, 0.8].map(axis));
    night
}

#[test]
fn sinus_arrhythmia_gives_the_breathing_and_its_size() {
    let night = beating(|t| 0.8 + 0.04 * (TAU * 0.25 * t).sin());
    for (name, expected, tolerance) in [
        ("nn_peak_hz_60", 0.25, 0.005),
        ("nn_hf", 40.0 / 2_f32.sqrt(), 1.5),
        ("nn_lf_high", 0.0, 1.0),
        ("nn_rejected", 0.0, 1e-6),
        ("rate", 75.0, 0.3),
    ] {
        let found = measure(&night, name)[20];
        assert!((found - expected).abs() < tolerance, "{name}: {found}");
    }
}

#[test]
fn breathing_that_wanders_is_less_regular_by_every_measure() {
    let (mut random, mut phase) = (Random::new(2), 0.0);
    let night = beating(|t| {
        phase += if t < 600.0 { 1.4 } else { 0.2 + 2.4 * f64::from(random.uniform()) };
        0.9 + 0.03 * phase.sin()
    });
    for (name, sign) in [
        ("nn_breath_spread", 1.0),
        ("nn_entropy_60", 1.0),
        ("nn_periodicity", -1.0),
        ("nn_peak_share_150", -1.0),
    ] {
        let values = measure(&night, name);
        let rise = median(&values[23..]).unwrap() - median(&values[..17]).unwrap();
        assert!(sign * rise > 0.02, "{name}: {rise}");
    }
}

#[test]
fn movement_is_the_same_through_any_sensor() {
    let fine = measure(&wrist(100.0, 0.001, 1e-4, 0.0), "movement");
    for (rate_hz, noise_g, step_g) in
        [(100.0, 0.025, 1e-4), (50.0, 0.003, 0.031), (8.0, 0.025, 0.031), (12.5, 0.004, 0.016)]
    {
        let poor = measure(&wrist(rate_hz, noise_g, step_g, 0.0), "movement");
        for (epoch, (poor, fine)) in poor.iter().zip(&fine).enumerate() {
            assert_eq!(*fine > 100.0, [10, 25].contains(&epoch));
            assert!(
                (poor - fine).abs() < 10.0 + 0.25 * fine,
                "{rate_hz} Hz, {epoch}: {poor}, {fine}"
            );
        }
    }
}

#[test]
fn the_axes_give_the_breathing_only_where_it_shows() {
    let found = measure(&wrist(25.0, 0.004, 1e-4, 0.003), "axes_peak_hz_60");
    assert!((found[17] - 0.3).abs() < 0.005, "{found:?}");
    let of_noise = measure(&wrist(25.0, 0.004, 1e-4, 0.0), "axes_peak_hz_60");
    assert!(of_noise[14..22].iter().all(|hz| hz.is_nan()), "{of_noise:?}");
}

#[test]
fn a_devices_rate_fills_the_gaps_of_the_beats_and_a_loose_lead_does_not() {
    let mut night = beating(|t| if (300.0..600.0).contains(&t) { 0.25 } else { 1.0 });
    assert!(!measures(&night).unwrap().has_data(15));
    night.heart_rate = Some((0..40).map(|i| (f64::from(30 * i + 15), 80.0)).collect());
    let rate = measure(&night, "rate");
    assert_eq!((rate[5], rate[15]), (60.0, 80.0));
    assert!(measure(&night, "nn_hf")[15].is_nan());
}

#[test]
fn scraps_of_nights_have_the_same_inputs_as_whole_ones() {
    let names = |night: &Night| {
        Vec::from_iter(inputs(&measures(night).unwrap()).iter().map(|own| own.0.to_owned()))
    };
    let mut whole = wrist(8.0, 0.0, 0.031, 0.0);
    whole.beats = beating(|_| 1.0).beats;
    let expected = names(&whole);
    for (start_s, epochs) in [(0.0, 0), (0.0, 1), (1185.0, 3), (-45.0, 2), (9000.0, 5)] {
        (whole.start_s, whole.epochs) = (start_s, epochs);
        assert_eq!(names(&whole), expected);
    }
}
