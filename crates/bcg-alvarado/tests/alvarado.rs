//! The method's steps and variants, on signals whose beats are known.

use stillbeat_bcg_alvarado::Alvarado;
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

#[test]
fn it_follows_slow_and_fast_hearts() {
    assert_follows(&Alvarado::default(), &[45.0, 75.0, 110.0]);
}

#[test]
fn every_wavelet_of_the_table_marks_the_j_wave_or_its_flank() {
    let bed = Bed::new(65.0, 250.0);
    for (wavelet, scale, within_s) in [
        ("bior2.2", 37, 0.06),
        ("bior3.9", 41, 0.01),
        ("bior4.4", 29, 0.06),
        ("rbio3.9", 31, 0.01),
        ("sym4", 25, 0.06),
        ("sym8", 39, 0.08),
    ] {
        let beats = detect(&with::<Alvarado>(&format!("wavelet={wavelet} scale={scale}")), &[&bed]);
        assert!(bed.is_found_in(&beats), "{wavelet}");
        let delay_s = beats[30].time_s - bed.j_waves_s[30];
        assert!((-0.01..within_s).contains(&delay_s), "{wavelet}: {delay_s}");
    }
}

#[test]
fn it_learns_again_after_a_movement_and_after_a_fall_in_size() {
    let bed = Bed::new(70.0, 250.0).changed(|t, value| match t {
        ..30.0 => value,
        ..34.0 => 30.0 * (t * t).sin() as f32,
        _ => 0.1 * value,
    });
    let beats = detect(&Alvarado::default(), &[&bed]);
    let late = |times_s: &[f64]| times_s.iter().filter(|&&time_s| time_s > 42.0).count();
    assert!(late(&beats.times()).abs_diff(late(&bed.j_waves_s)) <= 1);
}

#[test]
fn a_beat_of_half_the_size_is_found_by_searching_back() {
    let weak_s = Bed::new(60.0, 250.0).j_waves_s[40];
    let dip = |t: f64| 1.0 - 0.5 * (-((t - weak_s) / 0.5).powi(4)).exp() as f32;
    let bed = Bed::new(60.0, 250.0).changed(|t, value| value * dip(t));
    let is_found = |words| {
        detect(&with::<Alvarado>(words), &[&bed]).iter().any(|b| (b.time_s - weak_s).abs() < 0.08)
    };
    assert!(is_found("") && !is_found("latest=2.5"));
}
