//! Studies as a user runs them, on a folder of their own.

mod common;

use std::path::Path;

use common::{Lab, cell};
use stillbeat_core::{
    BeatDetector, Beats, DetectError, DetectorEntry, DetectorInfo, Input, ParameterError, Sensor,
};
use stillbeat_datasets::{Cohort, Manifest};
use stillbeat_harness::Study;
use stillbeat_simulate::{Setup, Simulation};

const MANIFEST: &str = "version = 1\nname = 'lab'\nattributes = 'people.csv'\n[signal]\nfile = '{id}.edf'\nsensor = 'wrist'\n\
                        [reference]\nfile = '{id}.edf'\necg_channel = 'ECG'";

/// A checkout with the real `pulse` study, and a user's folder of two nights and a broken file.
fn lab() -> Lab {
    let lab = Lab::empty();
    lab.write(
        "harness/studies/pulse.toml",
        &include_str!("../studies/pulse.toml").replace("\"simulated-wrist\", ", ""),
    );
    lab.write("lab/dataset.toml", MANIFEST);
    lab.write(
        "lab/people.csv",
        "id,person,age,diagnosis\na,=1+1,30,insomnia; apnoea\nb,<b>,60,apnoea\nbroken,,,\n",
    );
    lab.write("lab/broken.edf", "");
    for (id, seed) in [("a", 7), ("b", 12)] {
        let night = Simulation::new(Setup::Wrist, 0.1, seed).run().unwrap();
        stillbeat_ingest::write_edf(&lab.path(&format!("lab/{id}.edf")), &night.recording).unwrap();
    }
    lab
}

impl Lab {
    fn result(&self, name: &str) -> String {
        self.read(&format!("results/pulse/lab/{name}"))
    }
}

#[test]
fn a_users_folder_gets_every_table_and_a_broken_file_is_a_visible_failure() {
    let lab = lab();
    lab.write("results/pulse/somnowatch/summary.csv", "kept");
    lab.write("results/pulse/lab/notes.txt", "mine");
    let printed = lab.reproduce("--data lab", "2", true);
    assert!(
        printed.contains("lab (real, 3 people)")
            && printed.contains("cargo xtask fetch somnowatch"),
        "{printed}"
    );
    assert_eq!(
        (lab.read("results/pulse/somnowatch/summary.csv"), lab.result("notes.txt")),
        ("kept".into(), "mine".into())
    );

    let summary = lab.result("summary.csv");
    assert_eq!(
        ["recordings", "failed", "kind"].map(|name| cell(&summary, "zschocke2019,", name)),
        ["3", "1", "real"]
    );
    assert!(cell(&summary, "zschocke2019,", "correct_pct").parse::<f64>().unwrap() > 50.0);
    assert!(
        cell(&lab.result("window-rate.csv"), "tracker", "mean_error_bpm").parse::<f64>().unwrap()
            < 1.0
    );
    assert!(
        cell(&lab.result("reliability.csv"), "tracker,0.9", "share_correct")
            .parse::<f64>()
            .unwrap()
            > 0.9
    );
    let ablated = |change: &str| {
        cell(&lab.result("ablation.csv"), &format!("tracker,{change}"), "error_ms")
            .parse::<f64>()
            .unwrap()
    };
    assert!(ablated("templates=false") > ablated("none"));
    assert!(lab.result("recordings.csv").contains("failed: broken.edf"));
    assert_eq!(cell(&lab.result("groups.csv"), "zschocke2019,diagnosis,apnoea", "n"), "2");
    assert!(lab.result("groups.csv").contains("age,under 46,1"));
    assert!(std::fs::read(lab.path("results/pulse/lab/hrv.parquet")).unwrap().starts_with(b"PAR1"));

    let (page, record) = (lab.result("report.html"), lab.result("run.json"));
    assert!(
        page.contains("&lt;b&gt;")
            && !page.contains("<b>")
            && page.contains("<svg")
            && !page.contains("src=")
    );
    assert!(lab.result("people.csv").contains(",'=1+1,"));
    assert!(record.contains("\"a.edf\"") && record.contains("\"threshold_mg\": 2.9"));
}

#[test]
fn check_passes_at_any_thread_count_fails_on_a_changed_figure_and_writes_nothing() {
    let lab = lab();
    assert!(lab.reproduce("--data lab --check", "1", false).contains("no stored results"));
    lab.reproduce("--data lab", "1", true);
    let page = lab.result("report.html");
    lab.reproduce("--data lab", "3", true);
    assert!(page == lab.result("report.html"));
    lab.reproduce("--data lab --check", "2", true);

    let summary = lab.result("summary.csv");
    let changed = summary.replacen(cell(&summary, "zschocke2019,", "coverage_pct"), "99.99", 1);
    lab.write("results/pulse/lab/summary.csv", &changed);
    assert!(
        lab.reproduce("--data lab --check", "2", false).contains("coverage_pct: stored '99.99'")
    );
    assert_eq!(lab.result("summary.csv"), changed);
}

#[test]
fn close_ups_of_restricted_data_stay_out_of_the_shared_files() {
    let lab = lab();
    lab.reproduce("--data lab", "2", true);
    assert!(lab.result("report.html").contains("interval (ms)"));
    lab.write("lab/dataset.toml", &format!("share_excerpts = false\n{MANIFEST}"));
    lab.reproduce("--data lab", "2", true);
    assert!(
        !lab.result("report.html").contains("interval (ms)")
            && lab.result("close-ups/report.html").contains("interval (ms)")
    );
    assert!(!lab.path("results/pulse/lab/figures/tachogram-1-1.svg").exists());
}

#[test]
fn mistakes_are_named_and_a_partial_data_set_counts_as_absent() {
    let lab = lab();
    assert!(lab.reproduce("puls", "1", false).contains("the studies are: pulse"));
    assert!(lab.reproduce("--data nowhere", "1", false).contains("does not exist"));
    lab.write("data/somnowatch/somnowatch_rpeaks.txt", "1\n2\n");
    assert!(lab.reproduce("", "1", false).contains("lacks 2 of its files"));
    let study = lab.read("harness/studies/pulse.toml");
    for (from, to, message) in [
        ("peak_rule", "rule", "no parameter 'rule'"),
        ("\"axes\"", "\"axis\"", "expected one of"),
        ("\"somnowatch\"", "\"mitdb\", \"nothing\"", "no data set 'nothing'"),
        ("name = \"zschocke2019\"", "name = \"ecg\"", "does not work on wrist"),
        ("version = 1", "version = 9", "format version 9"),
    ] {
        lab.write("mine.toml", &study.replace(from, to));
        assert!(lab.reproduce("mine.toml", "1", false).contains(message), "{message}");
    }
}

stillbeat_core::parameters! {
    /// A user's unfinished detector.
    struct Unfinished {
        /// Where it looks in an empty list.
        index: usize = 3,
    }
}

impl BeatDetector for Unfinished {
    fn info(&self) -> DetectorInfo {
        DetectorInfo::new("unfinished", &[Sensor::Wrist], "")
    }

    fn check(&self) -> Result<(), ParameterError> {
        Ok(())
    }

    fn find_beats(&self, _: &Input<'_>) -> Result<Beats, DetectError> {
        Ok([Beats::default()[self.index]].into_iter().collect())
    }
}

#[test]
fn a_detector_that_panics_is_ranked_last_and_the_study_goes_on() {
    let lab = lab();
    let mut detectors = stillbeat_detectors::all();
    detectors.insert(0, DetectorEntry::of::<Unfinished>());
    let study = Study::read(&lab.path("harness/studies/pulse.toml"), &detectors).unwrap();
    let cohort =
        Cohort::open(Manifest::read(&lab.path("lab/dataset.toml")).unwrap(), &lab.path("lab"))
            .unwrap();
    let results = study.run(&cohort).unwrap();
    results.write(&lab.path("results/pulse/lab")).unwrap();
    assert!(
        results
            .problems()
            .iter()
            .any(|problem| problem.starts_with("unfinished failed on a: it panicked"))
    );
    let summary = lab.result("summary.csv");
    assert!(summary.lines().last().unwrap().starts_with("unfinished,"));
    assert_eq!(
        ["coverage_pct", "failed"].map(|name| cell(&summary, "unfinished", name)),
        ["0.00", "3"]
    );
}

#[test]
fn every_bundled_study_is_sound() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("studies");
    for item in std::fs::read_dir(folder).unwrap() {
        let path = item.unwrap().path();
        // tests/sleep.rs reads the study of stagers.
        if stillbeat_harness::SleepStudy::is_at(&path).unwrap() {
            continue;
        }
        let study = Study::read(&path, &stillbeat_detectors::all()).unwrap();
        let known = |name: &String| {
            Manifest::bundled().iter().any(|set| set.name == *name && set.has(study.sensor()))
        };
        assert!(study.data().iter().all(known), "{}", study.name());
    }
}

#[test]
fn tuning_on_the_scored_person_bounds_the_rest_and_one_person_cannot_be_left_out() {
    let lab = lab();
    lab.write("bed.toml", "version = 1\nsensor = 'bed'\nsweep_thresholds = true\ndata = ['six.toml', 'one.toml']\n\
metrics = ['peaks', 'tuning', 'roc', 'paired-tests', 'sqi']\nmethods = [{ name = 'lydon' }, { name = 'sadek' }]\n\
tuning.lydon.min_prominence = [0.01, 0.4]\nroc.lydon.min_prominence = [0.01, 0.9]");
    for (name, people) in [("six", 6), ("one", 1)] {
        lab.write(&format!("{name}.toml"), &format!("version = 1\nname = '{name}'\nsimulate = {{ setup = 'bed', people = {people}, hours = 0.02, seed = 1 }}"));
    }
    lab.reproduce("bed.toml", "2", true);
    let table = |name: &str| lab.read(&format!("results/bed/{name}.csv"));
    let number = |name: &str, row: &str, column: &str| {
        cell(&table(name), row, column).parse::<f64>().unwrap()
    };
    // sadek has no grid, and is tuned around its defaults.
    for method in ["lydon", "sadek"] {
        let f1 = |way: &str| number("six/tuning", &format!("{method},{way}"), "f1_pct");
        assert!(
            f1("tuned on the scored") > f1("defaults")
                && f1("tuned on the scored") >= f1("tuned on the other")
        );
        assert_eq!(f1("defaults"), number("six/summary", method, "f1_pct"));
    }
    assert_eq!(
        ["f1_pct", "remark"].map(|name| cell(
            &table("one/tuning"),
            "lydon,tuned on the other",
            name
        )
        .to_string()),
        ["", "impossible with one person"]
    );
    assert!(
        number("six/roc", "lydon,min_prominence=0.01", "detected_pct")
            > number("six/roc", "lydon,min_prominence=0.9", "detected_pct")
    );
    // sadek has no curve of its own, so its threshold is swept.
    assert!(table("six/roc").contains("sadek,min_prominence=0.02,"));
    assert!(
        number("six/paired-tests", "lydon,sadek,f1_pct", "p_holm")
            >= number("six/paired-tests", "lydon,sadek,f1_pct", "p")
    );
    assert!(
        number("six/confidence", "lydon,f1_pct", "low") < number("six/summary", "lydon", "f1_pct")
    );
}

#[test]
fn the_phase_study_beats_its_control_and_shows_a_broken_file() {
    let lab = lab();
    lab.write(
        "lab/dataset.toml",
        &format!("{MANIFEST}\n[airflow]\nfile = '{{id}}.edf'\nchannel = 'flow'"),
    );
    lab.write(
        "phase.toml",
        &include_str!("../studies/phase.toml").replace("\"simulated-wrist\", ", ""),
    );
    lab.reproduce("phase.toml --data lab", "2", true);
    let summary = lab.read("results/phase/lab/summary.csv");
    for method in ["pulse-y", "breathing-best"] {
        let [index, control] = ["epoch_index", "epoch_control"]
            .map(|name| cell(&summary, method, name).parse::<f64>().unwrap());
        assert!(index > control + 0.1 && cell(&summary, method, "failed") == "1", "{summary}");
    }
    assert!(lab.read("results/phase/lab/stages.csv").starts_with("method,wake,wake_control,light"));
}

#[test]
#[ignore = "needs the somnowatch recording"]
fn the_phases_of_somnowatch_reach_their_targets() {
    let number = real_results("phase", "somnowatch");
    let index = |method: &str| number("summary", method, "index");
    // From an independent NumPy version of the supplement.
    assert!(
        ["pulse-x", "pulse-y", "pulse-z"].iter().all(|method| (index(method) - 0.82).abs() <= 0.04)
    );
    for (component, expected) in
        [("x", 0.28), ("y", 0.65), ("z", 0.69), ("phi", 0.68), ("theta", 0.28)]
    {
        assert!((index(&format!("breathing-{component}")) - expected).abs() <= 0.05, "{component}");
    }
    assert!(index("breathing-best") >= 0.69);
    assert!(number("breathing-rate", "breathing-best,all", "mean_error_per_min") <= 1.0);
}

/// Runs a bundled study on a real data set, and gives a way to read a number from its tables.
fn real_results(study: &str, data: &str) -> impl Fn(&str, &str, &str) -> f64 + use<> {
    let root = std::env::var("STILLBEAT_DATA")
        .expect("STILLBEAT_DATA must name the folder of real recordings");
    let manifest = Manifest::bundled().into_iter().find(|set| set.name == data).unwrap();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("studies/{study}.toml"));
    let cohort = Cohort::open(manifest, &Path::new(&root).join(data)).unwrap();
    let out = tempfile::tempdir().unwrap();
    let study = Study::read(&path, &stillbeat_detectors::all()).unwrap();
    study.run(&cohort).unwrap().write(out.path()).unwrap();
    move |table, row, column| {
        let text = std::fs::read_to_string(out.path().join(format!("{table}.csv"))).unwrap();
        cell(&text, row, column).parse().unwrap()
    }
}

#[test]
#[ignore = "needs the MIT-BIH records"]
fn variability_and_rhythm_agree_with_the_cardiologists() {
    let number = real_results("ecg", "mitdb");
    let sinus = |column| number("night-hrv", "ecg,waveform,sinus", column);
    assert!(sinus("recordings") > 10.0 && sinus("within_20_pct") + 1.0 >= sinus("recordings"));
    assert_eq!(sinus("over_1_5_times"), 0.0);
    let irregular =
        |kind| number("irregular-windows", &format!("ecg,waveform,{kind}"), "irregular_pct");
    assert!(irregular("atrial fibrillation") >= 90.0 && irregular("sinus (under") <= 3.0);
}

#[test]
#[ignore = "needs the scg recordings"]
fn variability_and_rate_from_the_chest_agree_with_the_ecg() {
    let number = real_results("chest", "scg");
    let regular = |column| number("night-hrv", "tracker,waveform,regular", column);
    assert!(regular("within_20_pct_or_5_ms") >= 0.8 * regular("recordings"));
    let irregular = |column| number("rate-by-rhythm", "tracker,irregular", column);
    assert!(irregular("within_2_bpm_pct") >= 90.0 && irregular("kept_pct") >= 60.0);
    assert!((irregular("mean_quality_pct") - irregular("within_2_bpm_pct")).abs() < 3.0);
}
