//! The method's steps and variants, on signals whose beats are known.

use stillbeat_bcg_xcorr::Xcorr;
use stillbeat_core::{BeatDetector, Beats, Input, Sensor};
use stillbeat_test_bed::{Bed, assert_follows, detect, with};

fn marks_the_j_waves(bed: &Bed, beats: &Beats) -> bool {
    bed.is_found_in(beats) && bed.j_waves_s.iter().any(|j| (beats[30].time_s - j).abs() < 0.012)
}

#[test]
fn it_follows_slow_and_fast_hearts() {
    assert_follows(&Xcorr::default(), &[45.0, 75.0, 110.0]);
}

#[test]
fn a_movement_does_not_become_the_template() {
    let shake = |t: f64, value| if t < 3.0 { 40.0 * (9.0 * t * t).sin() as f32 } else { value };
    let bed = Bed::new(70.0, 250.0).changed(shake);
    let beats = detect(&Xcorr::default(), &[&bed]).into_iter().filter(|b| b.time_s > 4.0).collect();
    assert!(marks_the_j_waves(&bed, &beats));
}

#[test]
fn a_template_can_be_given_by_its_time_or_its_samples() {
    let bed = Bed::new(70.0, 250.0);
    let start_s = bed.j_waves_s[10] - 0.2;
    assert!(marks_the_j_waves(
        &bed,
        &detect(&with::<Xcorr>(&format!("template_start_s={start_s}")), &[&bed])
    ));
    for (rate_hz, rate) in [(250.0, ""), (100.0, "template_hz=100")] {
        let other = Bed::new(70.0, rate_hz);
        // At the top of a breath the baseline is level.
        let first = ((other.j_waves_s[11] - 0.25) * rate_hz) as usize;
        let list =
            format!("{:?}", &other.samples[first..][..rate_hz as usize / 2]).replace(' ', "");
        let beats = detect(&with::<Xcorr>(&format!("template={list} {rate}")), &[&bed]);
        assert!(marks_the_j_waves(&bed, &beats), "{rate_hz} Hz");
    }
}

#[test]
fn unusable_templates_are_refused_with_the_reason() {
    let gap = |t: f64, value| if (20.0..30.0).contains(&t) { f32::NAN } else { value };
    let signal = Bed::new(70.0, 250.0).changed(gap).signal();
    for (words, reason) in [
        ("template_start_s=25", "missing, flat or over"),
        ("template_start_s=89.9", "missing, flat or over"),
        ("template=[1,1,1]", "not all equal"),
        ("template=[0,1,0]", "lasts 0.012 s"),
        ("template=[0,1,0] template_start_s=3", "either"),
        ("template_hz=100", "give template"),
    ] {
        let result = with::<Xcorr>(words).detect(&Input::new(Sensor::Bed, vec![&signal]).unwrap());
        assert!(result.unwrap_err().to_string().contains(reason), "{words}");
    }
}
