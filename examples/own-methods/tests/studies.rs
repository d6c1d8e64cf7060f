//! The program, run in a folder that has nothing of Stillbeat's.

use std::process::Command;

/// The cell in `column` of the summary's first row that begins with `row`.
fn score(study: &str, folder: &str, row: &str, column: &str) -> f64 {
    let elsewhere = tempfile::tempdir().unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_own-methods"))
        .current_dir(&elsewhere)
        .env_remove("STILLBEAT_ROOT")
        .args([study, "--data", env!("CARGO_MANIFEST_DIR"), "--only", "three-nights"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let path = elsewhere.path().join(format!("results/{folder}/three-nights/summary.csv"));
    let summary = std::fs::read_to_string(path).unwrap();
    let index = summary.lines().next().unwrap().split(',').position(|name| name == column).unwrap();
    let line = summary.lines().find(|line| line.starts_with(row)).unwrap();
    line.split(',').nth(index).unwrap().parse().unwrap()
}

#[test]
fn the_detector_is_ranked_in_a_bundled_study() {
    assert!(score("ecg", "ecg", "slope,", "f1_pct") > 95.0);
}

#[test]
fn the_stager_does_better_than_chance() {
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/stages.toml");
    assert!(score(study, "stages", "centroid,2,", "balanced_accuracy") > 0.6);
}
