//! The method's steps and variants, on signals whose beats are known.

use stillbeat_bcg_lydon::Lydon;
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

#[test]
fn both_variants_follow_slow_and_fast_hearts() {
    assert_follows(&Lydon::default(), &[45.0, 75.0, 110.0]);
    assert_follows(&with::<Lydon>("working_hz=100"), &[60.0]);
}

#[test]
fn a_beat_lies_at_the_centre_of_the_energy_whatever_the_step() {
    let burst = |t: f64| (-(t / 0.15).powi(2)).exp() * (38.0 * t).sin();
    let bed = Bed::new(60.0, 250.0).changed(|t, _| burst(t % 1.0 - 0.403) as f32);
    for step in ["step_s=0.01", "step_s=0.033"] {
        let beats = detect(&with::<Lydon>(step), &[&bed]);
        assert_eq!(beats.len(), 90);
        assert!(beats[5..85].iter().all(|beat| (beat.time_s % 1.0 - 0.403).abs() < 0.002));
    }
}

#[test]
fn the_threshold_follows_a_tenfold_fall_in_size() {
    let bed =
        Bed::new(70.0, 250.0).changed(|t, value| value * (4.0 - 0.2 * t).clamp(0.1, 1.0) as f32);
    assert!(bed.is_found_in(&detect(&Lydon::default(), &[&bed])));
    assert!(detect(&with::<Lydon>("min_prominence=3"), &[&Bed::new(70.0, 250.0)]).is_empty());
}
