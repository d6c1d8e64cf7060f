//! The simulated night among made-up days. Most are at 8 Hz, where no pulse helps.

use std::ops::Range;

use stillbeat_core::Stage;
use stillbeat_night::Analysis;

use crate::support::{Wrist, assert_near, hours, true_sleep_min};

fn slow() -> Wrist {
    Wrist::at(8.0)
}

/// Within half an hour of what the same `hours` give with nothing done to them.
#[track_caller]
fn assert_sleeps(found: &Analysis, hours: Range<f64>) {
    let [own, plain] =
        [found, &slow().night(hours).analyse()].map(|own| own.nights[0].total_sleep_min);
    assert_near(&[own.unwrap()], &[plain.unwrap()], 30.0);
}

#[test]
fn movement_alone_gives_about_the_true_sleep() {
    let found = slow().night(0.0..8.0).analyse().nights[0].total_sleep_min.unwrap();
    assert_near(&[found], &[true_sleep_min(0.0..8.0)], 50.0);
}

#[test]
fn two_nights_are_found_among_days_a_gap_and_a_longer_time_on_a_table() {
    let first = slow().day(1.0).night(0.0..3.0).day(1.0).table(4.0, 0.002).gap(10.0);
    let found = first.day(1.0).night(3.0..6.0).day(1.0).analyse();
    assert_near(&hours(&found), &[1.0, 4.0, 20.0, 23.0], 0.05);
    assert_eq!(
        [0.5, 2.0, 7.0, 12.0].map(|hour| found.epochs[(120.0 * hour) as usize].wear),
        [Some(true), Some(true), Some(false), None]
    );
    assert!(found.epochs.iter().all(|epoch| epoch.stage.is_none() || epoch.night.is_some()));
    assert!(found.rests.is_empty() && found.nights.iter().all(|night| night.flags.is_empty()));
    assert!(found.nights[0].stages == 2 && found.warnings[0].contains("at 8 Hz"));
}

#[test]
fn the_night_is_the_same_through_any_sensor() {
    let wrist = slow().day(2.0).night(0.0..8.0).day(2.0);
    for other in [
        wrist.clone().degraded(0.025, 0.0),
        wrist.clone().degraded(0.0, 0.031),
        wrist.clone().degraded(0.01, 0.062),
        wrist.clone().miscalibrated(),
    ] {
        let found = other.analyse();
        assert_near(&hours(&found), &[2.0, 10.0], 0.05);
        assert_sleeps(&found, 0.0..8.0);
    }
}

#[test]
fn idle_sleep_is_stillness_and_is_flagged() {
    let found = slow()
        .day(1.0)
        .table(2.0, 0.002)
        .day(1.0)
        .night(0.0..8.0)
        .day(1.0)
        .with_idle_sleep()
        .analyse();
    assert_near(&hours(&found), &[4.0, 12.0], 0.05);
    assert_sleeps(&found, 0.0..8.0);
    assert_eq!(found.nights[0].flags, ["idle_sleep"]);
    assert_eq!(found.epochs[240].wear, Some(false));
}

#[test]
fn without_gravity_the_night_is_found_with_a_warning() {
    let found = slow().day(1.0).night(0.0..8.0).day(1.0).without_gravity().analyse();
    assert_near(&hours(&found), &[1.0, 9.0], 0.05);
    assert_sleeps(&found, 0.0..8.0);
    assert!(found.warnings.iter().any(|warning| warning.contains("gravity is missing")));
}

#[test]
fn a_broken_night_stays_one_and_its_break_is_wake() {
    for (at, hours_up) in [(3.5, 1.25), (1.5, 1.0), (5.0, 2.0)] {
        let found = slow().day(2.0).night(0.0..at).day(hours_up).night(at..8.0).day(2.0).analyse();
        assert_near(&hours(&found), &[2.0, 10.0 + hours_up], 0.05);
        assert_sleeps(&found, 0.0..8.0);
        assert!(found.nights[0].waso_min > Some(60.0 * hours_up));
        assert_eq!(found.nights[0].flags, ["interrupted"]);
    }
}

#[test]
fn a_second_sleep_and_a_nap_are_listed_with_their_minutes() {
    let found =
        slow().day(1.0).night(0.0..4.5).day(6.0).night(4.5..8.0).day(3.0).night(1.0..2.0).analyse();
    assert_near(&hours(&found), &[1.0, 5.5], 0.05);
    let [second, nap] = &found.rests[..] else { panic!("{:?}", found.rests) };
    assert_near(&[second.start_s / 3600.0, nap.start_s / 3600.0], &[11.5, 18.0], 0.1);
    let truth = [true_sleep_min(4.5..8.0), true_sleep_min(1.0..2.0)];
    assert_near(&[second.total_sleep_min, nap.total_sleep_min], &truth, 30.0);
    assert!(second.reason.contains("a longer rest") && nap.reason.contains("under two hours"));
    assert_eq!((&nap.flags[0][..], found.epochs[2200].rest), ("cut_at_end", Some(2)));
}

#[test]
fn a_table_before_bed_is_not_sleep() {
    for (rate_hz, hours_off, noise_g) in [(32.0, 0.9, 0.003), (8.0, 0.4, 0.003), (8.0, 1.5, 0.02)] {
        let off = Wrist::at(rate_hz).day(1.0).table(hours_off, noise_g).day(0.1);
        let found = off.night(0.0..4.0).day(1.0).analyse();
        assert_near(&hours(&found), &[1.1 + hours_off, 5.1 + hours_off], 0.05);
        assert_sleeps(&found, 0.0..4.0);
        assert!(found.epochs[140].wear == Some(false) && found.rests.is_empty());
    }
}

#[test]
fn a_sensor_on_a_table_has_no_night_however_noisy_or_knocked() {
    for (hours, noise_g) in [(0.2, 0.002), (2.0, 0.002), (8.0, 0.016), (8.0, 0.03)] {
        let found = slow().table(hours, noise_g).analyse();
        assert!(found.nights.is_empty() && found.epochs.iter().all(|own| own.wear == Some(false)));
    }
    let mut knocked = slow().day(1.0).table(8.0, 0.016).day(1.0);
    knocked.samples.iter_mut().step_by(20_000).for_each(|sample| sample[2] += 1.0);
    let found = knocked.analyse();
    assert!(found.nights.is_empty() && found.rests.is_empty());
}

#[test]
fn steady_movement_is_no_night_and_never_sleep() {
    for wrist in [slow().walk(1.0, 0.3), slow().walk(0.2, 0.12), slow().day(2.0)] {
        let found = wrist.analyse();
        assert!(found.nights.is_empty() && found.rests.is_empty());
        assert_eq!(wrist.analyse_within(Some(&[(0.0, 2.0)])).nights[0].total_sleep_min, Some(0.0));
    }
    let found = slow().night(0.0..2.0).walk(0.05, 0.06).night(2.0..4.0).analyse();
    assert!(found.epochs[240..246].iter().all(|epoch| epoch.stage == Some(Stage::Wake)));
}

#[test]
fn a_night_at_the_edge_of_the_data_is_flagged() {
    assert_eq!(slow().day(1.0).night(0.0..4.0).analyse().nights[0].flags, ["cut_at_end"]);
    for wrist in [slow(), slow().day(1.0).gap(5.0)] {
        assert_eq!(wrist.night(1.0..5.0).day(1.0).analyse().nights[0].flags[0], "cut_at_start");
    }
}

#[test]
fn unscored_time_counts_in_bed_and_hides_the_onset() {
    let wrist = Wrist::at(32.0).night(0.0..0.05).gap(0.95).night(1.0..4.0);
    let night = &wrist.analyse_within(Some(&[(0.0, 4.0)])).nights[0];
    assert_eq!(
        (night.time_in_bed_min, night.unscored_min, night.latency_min),
        (240.0, Some(57.0), None)
    );
    assert_near(&[night.efficiency_pct.unwrap()], &[night.total_sleep_min.unwrap() / 2.4], 0.05);
    assert!(night.flags.contains(&"onset_not_seen".into()));
}

#[test]
fn a_night_that_is_mostly_unrecorded_has_no_sleep_figures() {
    let night = &Wrist::at(32.0).night(1.0..1.1).gap(0.5).night(1.1..1.2).analyse().nights[0];
    assert_eq!((night.total_sleep_min, night.efficiency_pct), (None, None));
    assert!(night.stage_min.is_empty() && night.flags.contains(&"mostly_unscored".into()));
}

#[test]
fn epochs_start_with_each_given_night_and_other_rest_is_listed() {
    let found = slow().night(0.0..4.0).analyse_within(Some(&[(2.002, 3.002), (0.001, 2.001)]));
    assert_near(&hours(&found), &[0.001, 2.001, 2.002, 3.002], 1e-9);
    assert!(found.epochs.is_sorted_by(|a, b| b.start_s - a.start_s > 29.999));
    assert!(found.rests.len() == 1 && found.rests[0].start_s == found.nights[1].end_s);
}
