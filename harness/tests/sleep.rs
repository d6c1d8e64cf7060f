//! The sleep study as a user runs it, and the accuracy of `boosted` on real nights.

mod common;

use std::path::PathBuf;

use common::Lab;
use stillbeat_datasets::{Cohort, Manifest};
use stillbeat_sleep_study::{ScoredNight, Scores, Trial};

const STUDY: &str = "version = 1\ntask = 'sleep'\nown_data = true\npersonal_folds = 3\n\
                     [[methods]]\nname = 'bagging'\ncut = { trees = 5 }\n[[methods]]\nname = 'boosted'\nset = { rounds = 5, hidden = 4 }\n\
                     [[ablation]]\nname = 'hmm'\n[[personal]]\nname = 'hmm'\n";

/// A checkout with a small study, and a user's folder of three nights and a broken one.
fn lab(stages: [&str; 4]) -> Lab {
    let lab = Lab::empty();
    lab.write("harness/studies/sleep.toml", STUDY);
    let files = "hypnogram = '{id}.txt'\nheart_rate = '{id}_hr.csv'\nactivity = '{id}_counts.csv'";
    lab.write("lab/dataset.toml", &format!("version = 1\nname = 'lab'\n[sleep]\n{files}"));
    for (shift, id) in ["a", "b", "c"].into_iter().enumerate() {
        let class = |epoch: usize| (epoch / 10 + shift) % 4;
        let series = |levels: [f64; 4]| -> String {
            (0..720)
                .map(|i| format!("{},{:.2}\n", 5 * i, levels[class(i / 6)] + (i as f64).sin()))
                .collect()
        };
        lab.write(
            &format!("lab/{id}.txt"),
            &(0..120).map(|epoch| format!("{}\n", stages[class(epoch)])).collect::<String>(),
        );
        lab.write(&format!("lab/{id}_hr.csv"), &series([65.0, 58.0, 50.0, 65.0]));
        lab.write(&format!("lab/{id}_counts.csv"), &series([50.0, 1.0, 1.0, 1.0]));
    }
    lab.write("lab/broken.txt", "W\nR\n");
    lab
}

impl Lab {
    fn result(&self, name: &str) -> String {
        self.read(&format!("results/sleep/lab/{name}"))
    }
}

#[test]
fn a_users_nights_are_staged_stored_resumed_and_checked() {
    let lab = lab(["W", "N2", "N3", "R"]);
    assert!(lab.reproduce("--data lab", "1", true).contains("broken is left out: broken_hr.csv"));
    let summary = lab.result("summary.csv");
    assert!(
        summary.contains("\nchance,4,0.250,,,0.000,")
            && summary.contains("\nbagging,4,1.000,,,1.000,"),
        "{summary}"
    );
    assert!(summary.contains("cut down: trees=5 (full: 130),lab,real,3"));
    let ablation = lab.result("ablation.csv");
    assert!(
        ablation.contains("hmm,4,all sensors,1.000")
            && !ablation.contains("hmm,4,movement alone,1.000")
    );
    assert!(lab.result("personal.csv").contains("hmm,2,3 contiguous blocks,1.000"));
    assert!(lab.result("agreement.csv").contains("bagging,2,total_sleep_min,3,45.0,0.0,"));
    let predictions = lab.result("predictions.tsv");
    assert!(predictions.contains("bagging\t4\tb\t0\tLLLLLLLLLLDDDDDDDDDDRRRRRRRRRRW"));

    lab.reproduce("--data lab", "2", true);
    assert!(lab.result("timings.csv").lines().nth(1).unwrap().ends_with(",9,lab,real,3"));
    lab.reproduce("--data lab --no-cache", "3", true);
    assert_eq!((lab.result("predictions.tsv"), lab.result("summary.csv")), (predictions, summary));

    std::fs::remove_dir_all(lab.path("results/sleep/lab/close-ups")).unwrap();
    lab.reproduce("--data lab --check", "2", true);
    lab.write("lab/a.txt", &"R\nW\n".repeat(60));
    assert!(lab.reproduce("--data lab --check", "2", false).contains("stored results differ"));
}

#[test]
fn full_undoes_the_cuts_and_coarse_hypnograms_limit_the_stages() {
    let lab = lab(["wake", "sleep", "sleep", "sleep"]);
    lab.write("harness/studies/sleep.toml", &format!("full = true\n{STUDY}"));
    assert!(lab.reproduce("--data lab", "2", true).contains("only 2 stages"));
    let summary = lab.result("summary.csv");
    assert!(summary.lines().count() == 4 && !summary.contains("cut down"), "{summary}");
    assert!(lab.result("run.json").contains("\"trees\": 130"));
}

#[test]
fn mistakes_in_a_study_are_named() {
    let lab = lab(["W"; 4]);
    let mut mistakes = vec![
        (STUDY.replace("boosted", "boost"), "there is no stager 'boost'"),
        (STUDY.replace("trees = 5", "trees = 0"), "bagging: parameter trees"),
        (format!("stages = [5]\n{STUDY}"), "must be 2, 3 or 4"),
    ];
    let has_networks =
        stillbeat_sleep_stagers::find(&stillbeat_sleep_stagers::all(), "cnn").is_ok();
    mistakes.extend((!has_networks).then(|| (STUDY.replace("hmm", "cnn"), "--features neural")));
    for (study, words) in mistakes {
        lab.write("harness/studies/sleep.toml", &study);
        assert!(lab.reproduce("--data lab", "2", false).contains(words), "{words}");
    }
}

#[test]
fn the_bundled_study_is_sound_or_asks_for_the_networks() {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("studies/sleep.toml");
    let stagers = stillbeat_sleep_stagers::all();
    let read = stillbeat_harness::SleepStudy::read(&path, &stagers);
    if stillbeat_sleep_stagers::find(&stagers, "cnn").is_err() {
        return assert!(read.is_err_and(|error| error.to_string().contains("--features neural")));
    }
    let known =
        |name: &String| Manifest::bundled().iter().any(|set| set.name == *name && set.has_stages());
    assert!(read.unwrap().data().iter().all(known));
}

/// Leaves one person out, and compares kappa and balanced accuracy for 2, 3 and 4 stages.
fn assert_boosted_reaches(name: &str, epochs: usize, kappas: [f64; 3], balanced: [f64; 3]) {
    let data =
        PathBuf::from(std::env::var_os("STILLBEAT_DATA").expect("STILLBEAT_DATA names no folder"));
    let manifest = Manifest::bundled().into_iter().find(|manifest| manifest.name == name).unwrap();
    let cohort = Cohort::open(manifest, &data.join(name)).unwrap();
    let load = |entry| {
        let case = cohort.load_night(entry).unwrap();
        ScoredNight::new(&entry.id, &entry.person, case.night, &case.hypnogram.stages)
    };
    let nights: Vec<ScoredNight> = cohort.entries().iter().map(load).collect();
    let entry =
        stillbeat_sleep_stagers::find(&stillbeat_sleep_stagers::all(), "boosted").unwrap().clone();
    let run = Trial::new(name, entry).run(&nights, None).unwrap();
    for (i, outcome) in run.outcomes.iter().enumerate() {
        let scores = Scores::of(&nights, outcome);
        let found = (scores.kappa().mean.unwrap(), scores.balanced_accuracy().mean.unwrap());
        assert!(found.0 >= kappas[i] && found.1 >= balanced[i], "{} stages: {found:?}", i + 2);
        assert!(scores.calibration.error.unwrap() < 0.04, "{:?}", scores.calibration);
        // Counts made from motion may cover a few epochs more or fewer.
        assert!(scores.pooled.epochs().abs_diff(epochs) < epochs / 20);
    }
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn boosted_meets_its_targets_on_sleep_accel() {
    assert_boosted_reaches("sleep-accel", 25_783, [0.56, 0.58, 0.53], [0.83, 0.76, 0.70]);
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn boosted_meets_its_targets_on_slpdb() {
    assert_boosted_reaches("slpdb", 5710, [0.38, 0.37, 0.32], [0.5, 0.34, 0.25]);
}
