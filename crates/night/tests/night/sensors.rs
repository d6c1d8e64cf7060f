//! Each kind of sensor on a simulated night.

use stillbeat_core::{Input, Resolution, Sensor, Stage};
use stillbeat_dsp::stats::median;
use stillbeat_night::{BUILT_IN_MODEL, analyse, built_in_model};
use stillbeat_simulate::{Setup, Simulation};

#[test]
fn each_sensor_gives_the_true_heart_rate_and_most_sleep_as_sleep() {
    for (setup, sensor) in
        [(Setup::Wrist, Sensor::Wrist), (Setup::Bed, Sensor::Bed), (Setup::Wrist, Sensor::Ecg)]
    {
        let night = Simulation::new(setup, 1.5, 7).run().unwrap();
        let found = analyse(
            &Input::select(&night.recording, &[sensor], &[]).unwrap(),
            None,
            built_in_model(),
        )
        .unwrap();
        let true_rate = |times: &[f64]| {
            60.0 / median(&times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
                .unwrap()
        };
        let summary = &found.nights[0];
        assert!(summary.stages == 4 && summary.time_in_bed_min == 90.0, "{sensor}: {summary:?}");
        assert!(
            (summary.heart_rate_bpm.unwrap() - true_rate(&night.beats.times())).abs() < 2.0,
            "{sensor}"
        );
        assert_eq!(
            summary
                .breathing_rate_per_min
                .is_some_and(|rate| (rate - true_rate(&night.breaths_s)).abs() < 1.0),
            sensor != Sensor::Ecg
        );
        let agrees = found.epochs.iter().zip(&night.hypnogram.stages).filter(|(epoch, truth)| {
            (epoch.stage == Some(Stage::Wake)) == (**truth == Stage::Wake)
        });
        assert!(agrees.count() > 120, "{sensor}");
    }
}

#[test]
fn with_little_pulse_there_is_only_sleep_and_wake_and_a_reason() {
    let mut night = stillbeat_core::Night::new(0.0, 400);
    night.activity =
        Some((0..800).map(|i| (15.0 * f64::from(i), if i < 60 { 90.0 } else { 0.0 })).collect());
    night.heart_rate = Some((0..40).map(|i| (30.0 * f64::from(i), 60.0)).collect());
    let staged = stillbeat_night::stage(built_in_model(), &night, Resolution::Four).unwrap();
    assert_eq!(
        (staged.staging.stages[10], staged.staging.stages[200]),
        (Stage::Wake, Stage::Sleep)
    );
    assert!(staged.reason.unwrap().contains("10%") && BUILT_IN_MODEL.len() < 2_000_000);
}
