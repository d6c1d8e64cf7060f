//! Researchers' files of further kinds, against what other readers make of them.

use std::path::Path;

use serde_json::Value;
use stillbeat_core::Stage;
use stillbeat_dsp::stats::{mean, sum_by};
use stillbeat_ingest::{List, read_beats, read_hypnogram};

use super::real::data;
use super::*;

fn samples(folder: PathBuf) -> Vec<(PathBuf, Value)> {
    let inside = |path: PathBuf| match path.to_str().unwrap().strip_suffix(".expected.json") {
        Some(sample) => {
            vec![(sample.into(), serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap())]
        }
        None if path.is_dir() => samples(path),
        None => Vec::new(),
    };
    folder.read_dir().unwrap().flat_map(|entry| inside(entry.unwrap().path())).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: &Value, share: f64, case: &str) {
    let expected = expected.as_f64().unwrap();
    assert!(
        (found - expected).abs() <= share * expected.abs() + 1e-6,
        "{case}: {found} for {expected}"
    );
}

fn compare_start(found: &Recording, expected: &Value, case: &str) {
    let Some(start) = expected["start"].as_str() else { return };
    let start: jiff::civil::DateTime = start.parse().unwrap();
    assert!(found.start.unwrap().duration_since(start).abs().as_millis() <= 1, "{case}");
}

fn compare_signals(path: &Path, expected: &Value, case: &str) {
    let mut options = ReadOptions::default();
    options.rate_hz = expected["channels"][0]["rate_hz"].is_null().then_some(512.0);
    let found = read(path, &options).unwrap();
    compare_start(&found, expected, case);
    for channel in expected["channels"].as_array().unwrap() {
        let signal =
            &found.signals[found.channel_index(channel["name"].as_str().unwrap()).unwrap()];
        let valid: Vec<f32> =
            signal.samples().iter().copied().filter(|own| own.is_finite()).collect();
        let own_mean = mean(&valid).unwrap();
        assert_eq!(signal.samples().len(), channel["n_samples"], "{case}");
        assert_close(own_mean, &channel["mean"], 1e-5, case);
        assert_close(
            (sum_by(&valid, |x| (f64::from(x) - own_mean).powi(2)) / valid.len() as f64).sqrt(),
            &channel["sd"],
            1e-3,
            case,
        );
        // The other reader's rate of a Shimmer counts the time of lost rows.
        let share = if case.contains("shimmer") { 4e-3 } else { 1e-6 };
        assert_close(
            signal.rate_hz(),
            &options.rate_hz.map_or(channel["rate_hz"].clone(), Into::into),
            share,
            case,
        );
    }
    if let Some(count) = expected["systolic_peaks"].as_u64() {
        assert_eq!(read_beats(path).unwrap().len() as u64, count);
    }
}

fn compare_stages(path: &Path, expected: &Value, case: &str) {
    let found = read_hypnogram(path, None).unwrap();
    let mut counts = std::collections::BTreeMap::new();
    for (name, count) in expected["stage_counts"].as_object().unwrap() {
        let stage = match (&name[..], name.chars().last().unwrap()) {
            ("-2" | "8", _) | (_, '?') => Stage::Unscored,
            ("4", _) | (_, 'R' | 'M') => Stage::Rem,
            (_, '0' | 'W') => Stage::Wake,
            (_, '1' | '2') => Stage::Light,
            _ => Stage::Deep,
        };
        *counts.entry(stage).or_insert(0) += count.as_u64().unwrap() as usize;
    }
    assert_eq!(found.stages.len(), expected["n_epochs"], "{case}");
    for (stage, count) in counts {
        assert_eq!(found.stages.iter().filter(|&&own| own == stage).count(), count, "{case}");
    }
}

fn compare_intervals(path: &Path, expected: &Value, case: &str) {
    let found = List::beats(path, &ReadOptions::default()).unwrap();
    compare_start(&found.about, expected, case);
    let count = expected["count"].as_u64().unwrap() as usize;
    let doubted =
        expected["n_blocker"].as_u64().unwrap_or(0) as usize + usize::from(expected["min"] == 0.0);
    assert_eq!(found.content.intervals().len(), count - doubted, "{case}");
    assert_close(
        1e3 * found.content.last().unwrap().time_s / count as f64,
        &expected["mean"],
        1e-6,
        case,
    );
}

#[test]
#[ignore = "needs the sample files in STILLBEAT_DATA"]
fn every_sample_agrees_with_another_reader() {
    let all = samples(data("more-formats"));
    assert!(all.len() >= 30);
    for (path, expected) in all {
        let case = path.to_str().unwrap();
        match () {
            () if expected["variable"].is_string() => {
                assert_refused(read(&path, &ReadOptions::default()), "writetable")
            }
            () if expected["channels"].is_array() => compare_signals(&path, &expected, case),
            () if expected["stage_counts"].is_object() => compare_stages(&path, &expected, case),
            () => compare_intervals(&path, &expected, case),
        }
    }
}

#[test]
#[ignore = "needs the sample files in STILLBEAT_DATA"]
fn embraceplus_parts_give_the_recording_that_was_converted_from_them() {
    let [parts, edf] = ["more-formats/embraceplus-avro/rest", "embraceplus/rest.edf"].map(data);
    let [ours, theirs] = [&parts, &edf].map(|path| read(path, &ReadOptions::default()).unwrap());
    let pairs = ours.signals[0].samples().iter().zip(theirs.signals[0].samples());
    assert!(runs(&ours) == [(0.0, 213_216)] && pairs.clone().count() > 213_000);
    assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-3));
    assert_eq!(read_beats(&parts).unwrap().len(), 2203 + 1775);
}
