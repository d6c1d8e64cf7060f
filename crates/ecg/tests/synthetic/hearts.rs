//! Rates, scales, shapes and rhythms of a sound recording.

use crate::trace::{NORMAL, P, R, T, Trace, assert_times, rhythm};

#[test]
fn times_are_finer_than_a_sample_at_any_sampling_rate() {
    let truth = rhythm(70.0);
    for rate_hz in [64.0, 100.0, 128.0, 199.7, 256.0, 500.0, 2000.0, 8000.0] {
        let found = Trace::silent(rate_hz).beats(&truth, &NORMAL).noisy(0.005).detect().times();
        let tolerance_s = if rate_hz < 100.0 { 0.003 } else { 0.001 };
        assert_times(&found, &truth, tolerance_s, &format!("{rate_hz} Hz"));
    }
}

#[test]
fn polarity_scale_and_offset_change_nothing() {
    let trace = || Trace::silent(256.0).beats(&rhythm(60.0), &NORMAL).noisy(0.02);
    let plain = trace().detect().times();
    assert_eq!(plain.len(), rhythm(60.0).len());
    for (scale, offset) in [(-1.0, 0.0), (1e-30, 0.0), (-3e38, 0.0), (200.0, 1e6), (1e37, 3e38)] {
        let found = trace().map(|_, value| scale * value + offset).detect().times();
        assert_times(&found, &plain, 1e-4, &format!("{scale:e} x + {offset:e}"));
    }
}

#[test]
fn every_beat_and_interval_is_found_from_25_to_250_a_minute() {
    for bpm in [25.0, 30.0, 45.0, 100.0, 150.0, 180.0, 200.0, 220.0, 250.0] {
        // P and T draw nearer to R as the heart speeds up.
        let squeeze = f64::sqrt(60.0 / bpm).min(1.2);
        let mut waves = NORMAL;
        for i in [0, 4] {
            waves[i] = (waves[i].0 * squeeze, waves[i].1, waves[i].2 * squeeze);
        }
        for sd in [0.0, 0.03] {
            let beats = Trace::silent(250.0).beats(&rhythm(bpm), &waves).noisy(sd).detect();
            assert_times(&beats.times(), &rhythm(bpm), 0.003, &format!("{bpm} bpm, noise {sd}"));
            assert!(sd == 0.0 || beats.intervals().len() == beats.len() - 1);
        }
    }
}

#[test]
fn the_mark_stays_on_r_while_s_grows_and_shrinks_past_it() {
    let truth = rhythm(70.0);
    let mut trace = Trace::silent(256.0).beats(&truth, &[P, R, T]);
    for &time_s in &truth {
        trace = trace.beats(&[time_s], &[(0.04, -1.2 - 0.6 * time_s.sin(), 0.01)]);
    }
    assert_times(&trace.noisy(0.02).detect().times(), &truth, 0.003, "RS");
}

#[test]
fn a_lead_that_turns_over_is_followed() {
    let trace = Trace::silent(256.0).beats(&rhythm(80.0), &NORMAL).noisy(0.01);
    let found = trace.map(|t, value| if t < 30.0 { value } else { -value }).detect().times();
    assert_times(&found, &rhythm(80.0), 0.002, "turned");
}

#[test]
fn tall_t_waves_blocked_p_waves_and_pacing_spikes_are_not_beats() {
    let cases = [
        ("tall T", 55.0, vec![P, R, (0.33, 1.3, 0.04)]),
        ("peaked T", 62.0, vec![P, R, (0.27, 2.0, 0.03)]),
        ("narrow T", 50.0, vec![P, R, (0.3, 1.0, 0.02)]),
        ("deep T", 90.0, vec![P, R, (0.22, -2.5, 0.03)]),
        ("atrial spike", 60.0, vec![(-0.24, 3.0, 0.002), P, R, T]),
        ("tall atrial spike", 80.0, vec![(-0.2, -20.0, 0.001), P, R, T]),
        ("two spikes", 70.0, vec![(-0.26, 4.0, 0.002), (-0.06, 4.0, 0.002), (0.0, -1.2, 0.025), T]),
        ("late T", 45.0, vec![P, R, (0.42, 1.0, 0.045)]),
        ("2:1 block", 35.0, vec![P, R, T, (0.7, 0.2, 0.022)]),
        ("paced", 70.0, vec![(-0.05, 1.0, 0.002), (0.0, 1.5, 0.025), (0.1, -1.0, 0.03), T]),
    ];
    for (case, bpm, waves) in cases {
        let found = Trace::silent(360.0).beats(&rhythm(bpm), &waves).noisy(0.01).detect().times();
        assert_times(&found, &rhythm(bpm), 0.003, case);
    }
}

#[test]
fn a_paced_complex_that_peaks_late_is_timed_at_its_spike() {
    let waves = [(0.0, 3.0, 0.002), (0.12, -1.2, 0.03), (0.4, 0.3, 0.06)];
    let found = Trace::silent(500.0).beats(&rhythm(70.0), &waves).noisy(0.01).detect().times();
    assert_times(&found, &rhythm(70.0), 0.003, "late peak");
}

#[test]
fn both_kinds_of_beat_are_found_in_bigeminy() {
    let normal: Vec<f64> = (0..37).map(|i| 0.5 + 1.6 * f64::from(i)).collect();
    let ectopic: Vec<f64> = normal.iter().map(|time_s| time_s + 0.48).collect();
    let both: Vec<f64> = normal.iter().chain(&ectopic).copied().collect();
    for (height, width_s) in [(4.0, 0.02), (-3.0, 0.025), (2.0, 0.035), (-0.8, 0.025)] {
        let wide = [(0.0, height, width_s), (0.28, -0.35 * height, 0.06)];
        let trace = Trace::silent(360.0).beats(&normal, &NORMAL).beats(&ectopic, &wide);
        assert_times(&trace.noisy(0.01).detect().times(), &both, 0.01, &format!("{height}"));
    }
}

#[test]
fn an_irregular_rhythm_is_not_evened_out_and_a_long_pause_is_no_interval() {
    let intervals_s = [0.4, 1.1, 0.32, 0.7, 2.8, 0.5, 0.9, 0.45, 5.0, 0.6, 0.6, 0.35];
    let times_s = intervals_s.iter().cycle().scan(0.0, |time_s, interval_s| {
        *time_s += interval_s;
        Some(*time_s)
    });
    let truth: Vec<f64> = times_s.take_while(|&time_s| time_s < 59.8).collect();
    let beats = Trace::silent(200.0).beats(&truth, &NORMAL[1..]).noisy(0.03).detect();
    assert_times(&beats.times(), &truth, 0.003, "irregular");
    for (beat, two) in beats[1..].iter().zip(truth.windows(2)) {
        assert_eq!(beat.interval_s.is_some(), two[1] - two[0] < 3.0);
    }
}
