//! The method's steps and variants, on signals whose beats are known.

use stillbeat_bcg_lee::Lee;
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

#[test]
fn both_variants_follow_slow_and_fast_hearts() {
    assert_follows(&Lee::default(), &[45.0, 75.0, 110.0]);
    assert_follows(&with::<Lee>("working_hz=1000"), &[60.0]);
}

#[test]
fn each_window_takes_the_cell_that_shows_the_heart() {
    let noise = Bed::new(70.0, 250.0).changed(|_, _| 0.0).noisy(3.0, 2);
    let cell = |good_s: std::ops::Range<f64>| {
        let noise = |t: f64| noise.samples[(t * 250.0) as usize];
        Bed::new(70.0, 250.0).changed(|t, value| if good_s.contains(&t) { value } else { noise(t) })
    };
    let (early, late) = (cell(0.0..50.0), cell(40.0..90.0));
    let beats = detect(&Lee::default(), &[&late, &early]);
    assert!(early.is_found_in(&beats));
    for pair in beats.windows(2) {
        assert!(pair[0].channel == pair[1].channel || pair[1].interval_s.is_none());
    }
    assert!(beats.iter().all(|beat| beat.time_s > 38.0 || beat.channel == Some(1)));
    assert!(beats.iter().all(|beat| beat.time_s < 52.0 || beat.channel == Some(0)));
}

#[test]
fn one_cell_covers_for_the_gaps_of_another() {
    let cell = |gap_s: std::ops::Range<f64>, fill: f32| {
        Bed::new(70.0, 250.0).changed(|t, value| if gap_s.contains(&t) { fill } else { value })
    };
    let cells = [cell(20.0..40.0, f32::NAN), cell(50.0..70.0, 1.0), cell(0.0..90.0, f32::NAN)];
    assert!(cells[0].is_found_in(&detect(&Lee::default(), &cells.each_ref())));
}

#[test]
fn no_beat_is_lost_or_doubled_between_windows() {
    let bed = Bed::new(83.0, 250.0);
    let beats = detect(&Lee::default(), &[&bed]);
    assert!(beats.len() + 2 >= bed.j_waves_s.len());
    assert!(beats[1..].iter().all(|beat| (0.66..0.79).contains(&beat.interval_s.unwrap())));
}
