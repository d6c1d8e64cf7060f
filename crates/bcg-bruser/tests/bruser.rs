//! The method's steps and variants, on signals whose beats are known.

use stillbeat_bcg_bruser::Bruser;
use stillbeat_dsp::stats;
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

#[test]
fn it_follows_slow_and_fast_hearts() {
    assert_follows(&Bruser::default(), &[45.0, 75.0, 110.0]);
}

#[test]
fn intervals_are_finer_than_the_working_samples() {
    let bed = Bed::new(62.0, 250.0);
    let error_s = |interval: &stillbeat_core::Interval| {
        let end = bed.j_waves_s.partition_point(|&j| j < interval.middle_s());
        (bed.j_waves_s[end] - bed.j_waves_s[end - 1] - interval.length_s).abs()
    };
    let errors_s: Vec<f64> =
        detect(&Bruser::default(), &[&bed]).intervals().iter().map(error_s).collect();
    assert!(errors_s.len() > 85 && stats::median(&errors_s).unwrap() < 0.0015);
}

#[test]
fn windows_that_are_too_large_or_too_small_are_skipped() {
    for gain in [8.0, 0.05] {
        let change = |t: f64, value| if (39.1..47.8).contains(&t) { gain * value } else { value };
        let bed = Bed::new(70.0, 250.0).changed(change);
        let inside = |words| {
            let beats = detect(&with::<Bruser>(words), &[&bed]);
            beats.iter().filter(|beat| (42.0..46.0).contains(&beat.time_s)).count()
        };
        assert_eq!(inside(""), 0, "{gain}");
        assert!(inside("min_amplitude=0 max_amplitude=100") >= 4, "{gain}");
    }
}

#[test]
fn noise_lowers_the_quality_and_the_threshold_drops_just_the_beats_below_it() {
    let beats = |sd, words| detect(&with::<Bruser>(words), &[&Bed::new(70.0, 250.0).noisy(sd, 2)]);
    let qualities =
        |sd| Vec::from_iter(beats(sd, "min_quality=0").iter().filter_map(|b| b.quality));
    assert!(
        stats::median(&qualities(0.0)).unwrap() > stats::median(&qualities(2.0)).unwrap() + 0.1
    );
    let above = qualities(1.0).iter().filter(|&&quality| quality >= 0.55).count();
    assert!(above > 0 && above < qualities(1.0).len());
    assert_eq!(beats(1.0, "min_quality=0.55").len(), above);
}
