//! Real recordings, against what other readers make of them.

use std::path::Path;

use serde_json::Value;
use stillbeat_dsp::stats::mean;
use stillbeat_ingest::read_beats;

use super::*;

pub(super) fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("STILLBEAT_DATA").expect("STILLBEAT_DATA is set")).join(name)
}

fn files(folder: &str) -> impl Iterator<Item = PathBuf> {
    data(folder).read_dir().unwrap().map(|entry| entry.unwrap().path())
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn compare(path: &Path, expected: &Value) {
    let case = path.display();
    let read = read(path, &ReadOptions::default()).unwrap();
    assert_eq!(read.warnings, [""; 0], "{case}");
    let start = read.start.map(|start| start.round(jiff::Unit::Microsecond).unwrap());
    assert_eq!(start, expected["start"].as_str().map(|text| text.parse().unwrap()), "{case}");
    let channels = expected["channels"].as_array().unwrap();
    assert_eq!(read.signals.len(), channels.len(), "{case}");
    for (signal, channel) in read.signals.iter().zip(channels) {
        let case = format!("{case}, {}", signal.name());
        let number = |key: &str| channel[key].as_f64().unwrap();
        assert_eq!(
            [signal.name(), signal.unit()],
            ["name", "unit"].map(|key| &channel[key]),
            "{case}"
        );
        assert!((signal.rate_hz() / number("rate_hz") - 1.0).abs() < 1e-9, "{case}");
        assert_eq!(signal.samples().len(), channel["n_samples"], "{case}");
        let valid: Vec<f32> = signal.runs().flat_map(|run| run.samples).copied().collect();
        assert_eq!(signal.samples().len() - valid.len(), channel["n_nan"], "{case}");
        let average = mean(&valid).unwrap();
        let squares: Vec<f64> = valid.iter().map(|&x| (f64::from(x) - average).powi(2)).collect();
        let found = [average, mean(&squares).unwrap().sqrt()].into_iter();
        let wanted = [number("mean"), number("sd")].into_iter().chain(numbers(&channel["first5"]));
        for (found, wanted) in found.chain(valid.iter().map(|&x| x.into())).zip(wanted) {
            let scale = wanted.abs() + number("mean").abs() + number("sd");
            assert!((found - wanted).abs() <= 1e-6 * scale, "{case}: {found}, not {wanted}");
        }
    }
    if let Some(annotations) = expected["annotations"].as_array() {
        assert_eq!(read.annotations.len(), expected["n_annotations"], "{case}");
        for wanted in annotations {
            let is_found = read.annotations.iter().any(|found| {
                (found.onset_s - wanted["onset_s"].as_f64().unwrap()).abs() < 1e-6
                    && found.duration_s == wanted["duration_s"].as_f64()
                    && found.text == wanted["text"]
            });
            assert!(is_found, "{case}: {wanted}");
        }
    }
    if let Some(onsets) = expected.get("record_onsets_s").map(numbers) {
        let starts: Vec<f64> = onsets.chunk_by(|a, b| a + 1.0 == *b).map(|run| run[0]).collect();
        assert_eq!(runs(&read).iter().map(|run| run.0).collect::<Vec<_>>(), starts, "{case}");
    }
    if let Some(samples) = expected.get("beat_samples").map(numbers) {
        let times: Vec<f64> = samples.iter().map(|n| n / read.signals[0].rate_hz()).collect();
        assert_eq!(read_beats(&path.with_extension("atr")).unwrap().times(), times, "{case}");
    }
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn samples_of_each_format_agree_with_other_readers() {
    for folder in ["formats/edf", "formats/bdf", "formats/wfdb", "mitdb"] {
        let expectations: Vec<_> =
            files(folder).filter(|f| f.extension().unwrap() == "json").collect();
        assert!(!expectations.is_empty(), "{folder}");
        for json in expectations {
            let expected = serde_json::from_slice(&std::fs::read(&json).unwrap()).unwrap();
            compare(&json.with_extension("").with_extension(""), &expected);
        }
    }
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn study_recordings_and_their_references_are_read() {
    for (name, given_hz, rate_hz, unit) in [
        ("somnowatch/somnowatch_sleep.csv", None, 128.0, "mg"),
        ("somnowatch/somnowatch_flow.csv", None, 4.0, ""),
        ("chair/chair.csv", None, 1000.0, ""),
        ("bcgheart/bcg.txt", Some(500.0), 500.0, ""),
        ("embraceplus/night.edf", None, 64.0, "g"),
    ] {
        let read = read_with(std::fs::read(data(name)).unwrap(), |o| o.rate_hz = given_hz).unwrap();
        let signal = &read.signals[0];
        assert_eq!((signal.rate_hz(), signal.unit(), read.start), (rate_hz, unit, None), "{name}");
        assert!(read.warnings.is_empty() && signal.gaps().is_empty(), "{name}");
    }
    assert_eq!(read_beats(&data("somnowatch/somnowatch_rpeaks.txt")).unwrap().len(), 767);
    let nights = files("slpdb").filter(|file| file.extension().unwrap() == "ecg");
    let beats: Vec<usize> = nights.map(|file| read_beats(&file).unwrap().len()).collect();
    assert!(beats.len() >= 18 && beats.iter().all(|&count| count > 4000), "{beats:?}");
}

/// The first reader's values, with idle sleep left out where that is given too.
fn compare_device(read: &Recording, expected: &Value, case: &str) {
    let start: jiff::civil::DateTime =
        expected["start"].as_str().unwrap().trim_end_matches('Z').parse().unwrap();
    let channels = expected.get("channels_recorded_only").unwrap_or(&expected["channels"]);
    for channel in channels.as_array().unwrap() {
        let (name, number) =
            (channel["name"].as_str().unwrap(), |key: &str| channel[key].as_f64().unwrap());
        let signal = &read.signals[read.channel_index(name).unwrap()];
        let first_s = signal.runs().next().unwrap().start_s;
        assert!(
            read.clock_time(first_s).unwrap().0.duration_since(start).abs().as_millis() < 25,
            "{case}"
        );
        // Other readers repeat each block's temperature, and disagree about Axivity's.
        if name == "temperature" && signal.rate_hz() < 5.0 {
            assert!(
                case.contains("cwa")
                    || (mean(signal.samples()).unwrap() - number("mean")).abs() < 1e-3,
                "{case}"
            );
            continue;
        }
        // Three pages of half-second stamps are no measure of a GENEActiv's rate.
        let rate_hz = expected["measured_rate_hz"]
            .as_f64()
            .filter(|_| case.contains("cwa"))
            .unwrap_or(number("rate_hz"));
        assert!((signal.rate_hz() / rate_hz - 1.0).abs() < 3e-4, "{case}: {}", signal.rate_hz());
        assert_eq!(signal.samples().len(), channel["n_samples"], "{case}");
        let scale = if channel["unit"] == "g/64" { 64.0 } else { 1.0 };
        let found =
            [mean(signal.samples()).unwrap(), stillbeat_dsp::stats::sd(signal.samples()).unwrap()]
                .into_iter()
                .chain(signal.samples().iter().map(|&x| x.into()));
        for (found, wanted) in
            found.zip([number("mean"), number("sd")].into_iter().chain(numbers(&channel["first5"])))
        {
            // Some readers round to three decimals, and light to whole lux.
            let tolerance = if name == "light" { 1.0 } else { 6e-4 * wanted.abs().max(1.0) };
            assert!(
                (scale * found - wanted).abs() <= tolerance,
                "{case}, {name}: {found}, not {wanted}"
            );
        }
    }
}

fn device(name: &str) -> Recording {
    read(&data(&format!("formats/{name}")), &ReadOptions::default()).unwrap()
}

fn expected(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(data(&format!("formats/{name}.expected.json"))).unwrap())
        .unwrap()
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn device_files_agree_with_other_readers() {
    for folder in ["cwa", "gt3x", "geneactiv-bin", "geneactiv-csv"] {
        let names: Vec<String> = files(&format!("formats/{folder}"))
            .filter_map(|file| {
                Some(format!(
                    "{folder}/{}",
                    file.file_name()?.to_str()?.strip_suffix(".expected.json")?
                ))
            })
            .collect();
        assert!(!names.is_empty());
        for name in names {
            let read = device(&name);
            assert_eq!(
                read.warnings.is_empty(),
                !name.contains("GENEActiv_testfile"),
                "{name}: {:?}",
                read.warnings
            );
            compare_device(&read, &expected(&name), &name);
        }
    }
    compare_device(&device("actilife-csv/neo.csv"), &expected("actilife-csv/neo.csv"), "neo.csv");

    let (zip, folder) = ("empatica-e4/1635148245_A00204.zip", device("empatica-e4/flirt"));
    for sensor in ["ACC", "BVP", "EDA", "TEMP", "HR"] {
        let file = format!("empatica-e4/flirt/{sensor}.csv");
        compare_device(&device(zip), &expected(zip)["members"][format!("{sensor}.csv")], sensor);
        [&folder, &device(&file)]
            .iter()
            .for_each(|read| compare_device(read, &expected(&file), &file));
    }
    assert_eq!(
        (
            device(zip).annotations.len(),
            read_beats(&data(&format!("formats/{zip}"))).unwrap().len()
        ),
        (10, 2258)
    );
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn an_actilife_export_has_the_gaps_of_the_file_it_came_from() {
    let [export, original] =
        ["actilife-csv/TAS1H30182785_2019-09-17.csv.gz", "gt3x/TAS1H30182785_2019-09-17.gt3x"]
            .map(device);
    assert_eq!((export.start, runs(&export).len()), (original.start, runs(&original).len()));
    // A single filled second cannot be told from a quiet one.
    assert!(
        runs(&export)
            .iter()
            .zip(runs(&original))
            .all(|(a, b)| a.0 == b.0 && a.1.abs_diff(b.1) <= 100)
    );
}

#[test]
#[ignore = "needs the real recordings in STILLBEAT_DATA"]
fn heart_rates_are_refused_by_name() {
    files("sleep-accel/heart_rate")
        .for_each(|file| assert_refused(read(&file, &ReadOptions::default()), "heart-rate series"));
}
