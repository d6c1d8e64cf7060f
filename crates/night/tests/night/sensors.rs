//! Recordings put together from simulated nights, made-up days, a table and a gap.

use stillbeat_core::{Input, Resolution, Sensor, Signal, Stage};
use stillbeat_dsp::stats::median;
use stillbeat_night::{Analysis, BUILT_IN_MODEL, analyse, built_in_model};
use stillbeat_simulate::{Setup, Simulation};

/// At this rate a recording of two days is quick to analyse.
const RATE_HZ: f64 = 32.0;

#[derive(Clone, Copy)]
enum Part {
    Night(u64),
    Day,
    Table,
    Gap,
}

fn wrist(parts: &[(Part, f64)]) -> Analysis {
    let mut axes = [(); 3].map(|()| Vec::new());
    let mut state = 1_u64;
    let mut noise = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 23) as f32 - 1.0
    };
    for &(part, hours) in parts {
        let night = if let Part::Night(seed) = part {
            Simulation::new(Setup::Wrist, hours, seed).run().ok()
        } else {
            None
        };
        for (k, axis) in axes.iter_mut().enumerate() {
            axis.extend((0..(hours * 3600.0 * RATE_HZ) as usize).map(|i| {
                match part {
                    Part::Night(_) => {
                        night.as_ref().unwrap().recording.signals[k].samples()[4 * i..][..4]
                            .iter()
                            .sum::<f32>()
                            / 4.0
                    }
                    Part::Day => (i as f32 / (90.0 + 37.0 * k as f32)).sin() * 0.8 + 0.1 * noise(),
                    Part::Table => [0.0, 0.0, 1.0][k] + 0.004 * noise(),
                    Part::Gap => f32::NAN,
                }
            }));
        }
    }
    let signals = axes.map(|samples| Signal::new("", "g", RATE_HZ, samples).unwrap());
    analyse(&Input::new(Sensor::Wrist, signals.iter().collect()).unwrap(), None, built_in_model())
        .unwrap()
}

#[test]
fn two_nights_are_found_among_days_a_gap_and_a_longer_time_on_a_table() {
    let found = wrist(&[
        (Part::Day, 1.0),
        (Part::Night(1), 3.0),
        (Part::Day, 1.0),
        (Part::Table, 4.0),
        (Part::Gap, 10.0),
        (Part::Day, 1.0),
        (Part::Night(7), 3.0),
        (Part::Day, 1.0),
    ]);
    let hours: Vec<f64> = found
        .nights
        .iter()
        .flat_map(|night| [night.start_s / 3600.0, night.end_s / 3600.0])
        .collect();
    assert!(
        hours.len() == 4
            && hours.iter().zip([1.0, 4.0, 20.0, 23.0]).all(|(a, b)| (a - b).abs() < 0.25),
        "{hours:?}"
    );
    assert_eq!(
        [0.5, 2.0, 7.0, 12.0].map(|hour| found.epochs[(120.0 * hour) as usize].wear),
        [Some(true), Some(true), Some(false), None]
    );
    assert!(found.epochs.iter().all(|epoch| epoch.stage.is_none() || epoch.night.is_some()));
}

#[test]
fn a_night_that_is_mostly_unrecorded_has_no_sleep_figures() {
    let found = wrist(&[(Part::Night(7), 0.1), (Part::Gap, 0.5), (Part::Night(7), 0.1)]);
    let night = &found.nights[0];
    assert_eq!((night.total_sleep_min, night.efficiency_pct), (None, None));
    assert!(night.stage_min.is_empty() && night.coverage.staged_pct < 30.0);
}

#[test]
fn a_sensor_on_a_table_has_no_night() {
    for hours in [0.2, 2.0] {
        let found = wrist(&[(Part::Table, hours)]);
        assert!(
            found.nights.is_empty() && found.epochs.iter().all(|epoch| epoch.wear == Some(false))
        );
    }
}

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
