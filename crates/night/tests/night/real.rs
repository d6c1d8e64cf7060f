//! Real nights between made-up days, and through worse sensors.

use std::path::{Path, PathBuf};

use stillbeat_core::{Recording, Stage};
use stillbeat_night::Analysis;

use crate::support::Wrist;

fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("STILLBEAT_DATA").expect("STILLBEAT_DATA is set")).join(name)
}

fn read(path: &Path) -> Recording {
    stillbeat_ingest::read(path, &Default::default()).unwrap()
}

fn then(wrist: Wrist, recording: &Recording) -> Wrist {
    let axes = [0, 1, 2].map(|axis| recording.signals[axis].samples());
    wrist.recorded(axes, recording.signals[0].rate_hz())
}

const DAY_H: f64 = 5.0;

/// The share of the epochs `sleep` that lie in the one night, which may hold little of the days.
fn held_between_days(recording: &Recording, rate_hz: f64, sleep: &[usize]) -> f64 {
    let found = then(Wrist::at(rate_hz).day(DAY_H), recording).day(DAY_H).analyse();
    let [night] = &found.nights[..] else { panic!("{} nights", found.nights.len()) };
    let (from_s, to_s) = (3600.0 * DAY_H, 3600.0 * DAY_H + recording.duration_s());
    assert!((from_s - night.start_s).max(0.0) + (night.end_s - to_s).max(0.0) < 300.0);
    let is_held = |epoch: &&usize| found.epochs[(120.0 * DAY_H) as usize + **epoch].night.is_some();
    sleep.iter().filter(is_held).count() as f64 / sleep.len() as f64
}

fn sleep(stages: impl Iterator<Item = Stage>) -> Vec<usize> {
    let is_sleep = |own: &(usize, Stage)| ![Stage::Wake, Stage::Unscored].contains(&own.1);
    stages.enumerate().filter(is_sleep).map(|own| own.0).collect()
}

#[test]
#[ignore = "needs the ichi14 nights"]
fn each_laboratory_night_is_found_between_days() {
    let mut held = Vec::new();
    for file in data("ichi14").read_dir().unwrap() {
        let recording = read(&file.unwrap().path());
        let truth = stillbeat_ingest::annotated_stages(&recording).unwrap();
        let epochs = 0..(recording.duration_s() / 30.0) as usize;
        let sleep = sleep(epochs.map(|epoch| truth.stage_at(30.0 * epoch as f64 + 15.0)));
        held.push(held_between_days(&recording, 20.0, &sleep));
    }
    held.sort_by(f64::total_cmp);
    println!("{held:.3?}");
    assert!(held.len() >= 31 && held[0] >= 0.9, "{held:?}");
}

#[test]
#[ignore = "needs the embraceplus night"]
fn a_real_night_keeps_its_sleep_between_days_and_through_worse_sensors() {
    let recording = read(&data("embraceplus/night.edf"));
    let total_min = |found: &Analysis| found.nights[0].total_sleep_min.unwrap();
    let wrist = then(Wrist::at(64.0), &recording);
    let plain = wrist.analyse();
    let sleep = sleep(plain.epochs.iter().map(|epoch| epoch.stage.unwrap_or(Stage::Unscored)));
    assert!(total_min(&plain) > 300.0 && held_between_days(&recording, 64.0, &sleep) > 0.99);

    let slow = then(Wrist::at(8.0), &recording);
    let noisy = [0.003, 0.006, 0.012, 0.025].map(|noise_g| wrist.clone().degraded(noise_g, 0.0));
    let coarse = [0.008, 0.016, 0.031].map(|step_g| wrist.clone().degraded(0.0, step_g));
    let others = [
        slow.clone().degraded(0.025, 0.031),
        slow,
        wrist.clone().miscalibrated(),
        wrist.with_idle_sleep(),
    ];
    let changes: Vec<f64> = (noisy.iter().chain(&coarse).chain(&others))
        .map(|other| total_min(&other.analyse()) - total_min(&plain))
        .collect();
    println!("{} min, and {changes:?}", total_min(&plain));
    assert!(changes.iter().all(|change| change.abs() < 45.0), "{changes:?}");
}
