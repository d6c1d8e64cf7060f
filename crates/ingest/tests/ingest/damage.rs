//! No damage to any kind of file may cause a panic, or more samples than the file has room for.
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn these tests into a long random search.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use stillbeat_ingest::{read_beats, source_files, write_edf};

use super::*;

const TOKENS: [&str; 22] = [
    "",
    "0",
    "-1",
    "99999999",
    "1e308",
    "-1e308",
    "1e-320",
    "nan",
    "18446744073709551615",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    ":",
    "/",
    ".",
    "#",
    "\0",
    "\x14",
];

/// Cuts, overwrites, insertions and repeats.
fn damaged(original: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let edit = (0..6, any::<Index>(), any::<bool>(), select(&TOKENS[..]), any::<u8>());
    prop::collection::vec(edit, 1..6).prop_map(move |edits| {
        let mut bytes = original.clone();
        for (kind, place, near_top, token, byte) in edits {
            // Headers are at the top, and have the most ways to go wrong.
            let at = place.index(if near_top { bytes.len().min(260) } else { bytes.len() } + 1);
            let (length, new) = match kind {
                0 => (usize::MAX, Vec::new()),
                1 => (1, vec![byte]),
                2 => (token.len(), token.into()),
                3 => (usize::from(byte % 8), token.into()),
                4 => (byte.into(), Vec::new()),
                _ => (0, bytes[at.saturating_sub(byte.into())..at].into()),
            };
            bytes.splice(at..at.saturating_add(length).min(bytes.len()), new);
        }
        bytes
    })
}

fn check(folder: &Folder, name: &str, bytes: &[u8], room: usize) {
    let path = folder.put(name, bytes);
    // The fuzzer starts from these cases; see docs/formats.md.
    if let Some(corpus) =
        std::env::var_os("STILLBEAT_CORPUS").map(|corpus| PathBuf::from(corpus).join(name))
    {
        std::fs::create_dir_all(&corpus).unwrap();
        std::fs::write(corpus.join(bytes.len().to_string()), bytes).unwrap();
    }
    let names_file = |error: IngestError| assert!(error.to_string().contains(name));
    for rate_hz in [None, Some(50.0)] {
        let mut options = ReadOptions::default();
        options.rate_hz = rate_hz;
        read(&path, &options).map_or_else(names_file, |recording| {
            assert!(recording.signals.iter().map(|s| s.samples().len()).sum::<usize>() <= room);
            assert!(recording.duration_s().is_finite());
            assert!(source_files(&path).is_ok());
        });
    }
    stillbeat_ingest::read_hypnogram(&path, None).map_or_else(names_file, drop);
    stillbeat_ingest::read_heart_rate(&path).map_or_else(names_file, drop);
    read_beats(&path).map_or_else(names_file, |beats| {
        assert!(beats.times().is_sorted_by(|a, b| a < b && b.is_finite()));
    });
}

fn texts() -> impl Strategy<Value = Vec<u8>> {
    let clean = text::clean();
    let dated = text::table("", |i| format!("31/01/2024 23:59:{:06.3}+01:00,", i as f64 / 50.0));
    prop_oneof![
        damaged(clean.clone().into()),
        damaged(clean[..150].into()),
        damaged(clean.replace(',', ";").replace('.', ",").into()),
        damaged(format!("# fs = 50\n{}", clean[..400].replace(',', " ")).into()),
        damaged(text::table("time,x,y,z\n", |i| format!("{},", 1_700_000_000 + i / 9)).into()),
        damaged(dated.into()),
        damaged(utf16(&clean[..400])),
        damaged(gzip(&clean)),
        damaged(beats::OWN.into()),
        damaged(b"0.5\n1.3\n2.2\n3.0\n".into()),
    ]
}

fn config() -> Config {
    let config = Config { failure_persistence: None, ..Config::default() };
    match config.rng_seed {
        RngSeed::Random => Config { rng_seed: RngSeed::Fixed(7), ..config },
        _ => config,
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn text_files(bytes in texts()) {
        check(&Folder::new(), "table.csv", &bytes, 5000);
    }

    #[test]
    fn edf_files(bytes in select(&["EDF+C", "EDF+D", "BDF+D"][..])
        .prop_flat_map(|variant| damaged(edf::file(variant, &[0.0, 1.0, 5.0]))))
    {
        check(&Folder::new(), "night.edf", &bytes, bytes.len());
    }

    #[test]
    fn device_files(bytes in select(devices::samples()).prop_flat_map(damaged)) {
        check(&Folder::new(), "logger", &bytes, 4 * bytes.len() + 20_000);
    }

    #[test]
    fn hedgehog_files(bytes in damaged(numpy::night())) {
        check(&Folder::new(), "night.npy", &bytes, 60 * bytes.len());
    }

    #[test]
    fn arrays_and_avro(bytes in select(vec![arrays::matlab(), arrays::archive(), arrays::embraceplus(0), exports::agdc(false)])
        .prop_flat_map(damaged))
    {
        check(&Folder::new(), "arrays", &bytes, 4 * bytes.len());
    }

    #[test]
    fn exports_and_hypnograms(bytes in select([&exports::texts()[..], &lists::exports()].concat())
        .prop_flat_map(|text| damaged(text.into())))
    {
        check(&Folder::new(), "export", &bytes, 5000);
    }

    #[test]
    fn lists_on_a_clock(bytes in damaged(
        "time;rr [ms]\n2026-03-03T23:00:02;992\n2026-03-03T23:00:03;987\n2026-03-03T23:00:09;958\n".into()
    )) {
        check(&Folder::new(), "list.txt", &bytes, 5000);
    }

    #[test]
    fn wfdb_segments(header in damaged(exports::SEGMENTS.into())) {
        check(&exports::with_segments(), "r.hea", &header, 1000);
    }

    #[test]
    fn diaries(bytes in damaged(parts::DIARY.into())) {
        if let Err(error) = stillbeat_ingest::read_diary(&Folder::new().put("log.csv", bytes)) {
            prop_assert!(error.to_string().contains("log.csv"));
        }
    }

    #[test]
    fn npz_files(bytes in damaged(numpy::npz(numpy::peaks([1, 200, 400])))) {
        let read = stillbeat_ingest::read_beat_samples(&Folder::new().put("b.npz", bytes), "r", "fs");
        match read {
            Ok(beats) => prop_assert!(beats.times().is_sorted_by(|a, b| a < b)),
            Err(error) => prop_assert!(error.to_string().contains("b.npz")),
        }
    }

    #[test]
    fn wfdb_records(
        header in select(&["80", "16", "212", "310", "311"][..])
            .prop_flat_map(|format| damaged(wfdb::HEADER.replace("80", format).into())),
        data in damaged(wfdb::DATA.repeat(3)),
    ) {
        let folder = Folder::new();
        folder.put("r.dat", &data);
        check(&folder, "r.hea", &header, data.len());
    }

    #[test]
    fn wfdb_annotations(bytes in damaged(beats::annotations("## time resolution: 200"))) {
        check(&Folder::new(), "r.atr", &bytes, bytes.len());
    }

    #[test]
    fn a_cut_off_edf_gives_a_prefix_and_says_so(length in 0_usize..912) {
        let result = read_with(&edf::file("EDF+C", &[0.0, 1.0, 2.0])[..length], |_| ());
        let records = length.saturating_sub(768) / 48;
        prop_assert_eq!(result.is_ok(), records > 0);
        if let Ok(read) = result {
            prop_assert_eq!(read.signals[0].samples(), [9.0, 9.5, 10.0, 10.5].repeat(records));
            assert_warns(&read, "cut off");
        }
    }

    #[test]
    fn any_finite_samples_survive_writing(
        samples in prop::collection::vec(-1.0_f32..1.0, 1..40),
        exponent in -20..30,
    ) {
        let (folder, scale) = (Folder::new(), 10_f32.powi(exponent));
        let samples: Vec<f32> = samples.iter().map(|sample| sample * scale).collect();
        let signal = stillbeat_core::Signal::new("a", "", 2.0, samples.clone()).unwrap();
        write_edf(&folder.path("a.edf"), &Recording::new("test", vec![signal])).unwrap();
        let read = read(&folder.path("a.edf"), &ReadOptions::default()).unwrap();
        for (written, read) in samples.iter().zip(read.signals[0].samples()) {
            prop_assert!((written - read).abs() <= 2e-5 * scale, "{written} became {read}");
        }
    }
}
