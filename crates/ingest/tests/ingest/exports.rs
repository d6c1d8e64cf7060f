//! Text that devices export, raw counts, WFDB's rarer forms, and starts with no date.

use stillbeat_core::{Input, Sensor};

use super::*;

fn lead(recording: &Recording) -> (String, f64, f32) {
    let signal = Input::select(recording, &[Sensor::Ecg], &[]).unwrap().signals()[0];
    (signal.name().into(), signal.rate_hz(), signal.samples()[1])
}

fn rows(row: impl Fn(usize) -> String) -> String {
    (0..40).map(row).collect()
}

pub(super) fn texts() -> [String; 4] {
    let json = r#"{"a": {"sensor": ["ECG"], "column": ["nSeq", "I1", "A2"], "sampling rate": 100, "date": "2026-3-3", "time": "7:3:4.5"}}"#;
    let watch = "Name,A\nRecorded Date,2026-03-03 07:30:12 +0100\nDevice,\"Watch7,1\"\nMessrate,512 Hertz\n\nEinheit,µV\n\n";
    [
        format!(
            "# OpenSignals Text File Format\n# {json}\n# EndOfHeader\n{}",
            rows(|i| format!("{}\t0\t{}\t\n", (i + i / 30 * 3) % 16, 500 + i % 7))
        ),
        format!(
            "\"sep=\t\"\nS_Timestamp_Unix_CAL\tS_Accel_X_CAL\tS_ECG_EMG_Status1_CAL\tS_ECG_LL-RA_CAL\t\nms\tm/(s^2)\tno_units\tmV\t\n{}",
            rows(|i| format!("{}\t9.8\t128\t0.{}\t\n", 1_772_577_000_000 + 8 * i, i % 7))
        ),
        format!("{watch}{}", rows(|i| format!("{},125\n", i % 7))),
        format!("{watch}{}", rows(|i| format!("{}.125\n", i % 7))),
    ]
}

#[test]
fn the_ecg_of_each_export_is_found_with_its_rate() {
    let [opensignals, shimmer, comma, point] = texts().map(recording);
    assert_eq!(lead(&opensignals), ("A2 (ECG)".into(), 100.0, 501.0));
    assert_eq!(
        (runs(&opensignals), opensignals.channel_index("A2").unwrap()),
        (vec![(0.0, 30), (0.33, 10)], 2)
    );
    assert_eq!(opensignals.clock_text(0.0).unwrap(), "2026-03-03T07:03:04.500");
    assert_eq!(lead(&shimmer), ("S_ECG_LL-RA_CAL".into(), 125.0, 0.1));
    assert_eq!(shimmer.signals[0].unit(), "m/(s^2)");
    for watch in [comma, point] {
        assert_eq!(lead(&watch), ("ECG".into(), 512.0, 1.125));
        assert_eq!(watch.clock_text(0.0).unwrap(), "2026-03-03T07:30:12.000+01:00");
    }
}

fn actilife(row: &str) -> String {
    let title = "--- Data File Created By ActiGraph GT3X+ date format dd-MMM-yy at 30 Hz ---";
    format!(
        "{title}\nSerial\nStart Time 22:30:00\nStart Date 04-Mar-24\n{}{}",
        "-\n".repeat(6),
        rows(|i| format!("{row}{}\n", i % 7))
    )
}

#[test]
fn raw_counts_are_not_called_g() {
    let read = recording(actilife("312,119,2"));
    assert_warns(&read, "raw counts");
    assert_eq!(read.signals[0].unit(), "counts");
    assert!(recording(actilife("0.6,0.8,0.0")).warnings.is_empty());
}

#[test]
fn a_time_of_day_is_kept_with_or_without_its_date() {
    assert_eq!(
        recording(actilife("0.6,0.8,0.0")).clock_text(0.0).unwrap(),
        "2024-03-04T22:30:00.000"
    );
    let folder = Folder::new();
    folder.put("a.dat", [1, 0, 2, 0]);
    let wfdb = read(&folder.put("a.hea", "a 1 1 2 22:30:00\na.dat 16\n"), &ReadOptions::default())
        .unwrap();
    stillbeat_ingest::write_edf(&folder.path("a.edf"), &wfdb).unwrap();
    let edf = read(&folder.path("a.edf"), &ReadOptions::default()).unwrap();
    for undated in
        [wfdb, edf, recording(format!("time,a\n{}", rows(|i| format!("22:30:{i:02},{}\n", i % 7))))]
    {
        assert_eq!(
            (undated.start, undated.clock_text(5400.0).unwrap()),
            (None, "00:00:00.000".into())
        );
    }
}

#[test]
fn ten_bit_formats_unpack_in_threes() {
    let folder = Folder::new();
    // 1, -2 and 35, and then 3 in half a word.
    for (format, word, tail) in [
        (310, 1 << 1 | 1022 << 17 | 3 << 11 | 1 << 27, 3 << 1),
        (311, 1_u32 | 1022 << 10 | 35 << 20, 3),
    ] {
        folder.put("a.dat", [&word.to_le_bytes()[..], &[tail, 0]].concat());
        let read = read(
            &folder.put("a.hea", format!("a 1 1\na.dat {format} 1\n")),
            &ReadOptions::default(),
        );
        assert_eq!(read.unwrap().signals[0].samples(), [1.0, -2.0, 35.0, 3.0], "{format}");
    }
}

pub(super) const SEGMENTS: &str = "r/5 2 1 8\nr_layout 0\na 2\n~ 2\nb 2\na 2\n";

pub(super) fn with_segments() -> Folder {
    let folder = Folder::new();
    folder.put("a.dat", [1, 0, 2, 0, 3, 0, 4, 0]);
    folder.put("a.hea", "a 1 1 2\na.dat 16 1 16 0 0 0 0 II\n");
    folder.put("b.hea", "b 2 1 2\na.dat 16 1 16 0 0 0 0 V\na.dat 16 2 16 0 0 0 0 II\n");
    folder
}

#[test]
fn segments_may_differ_in_signals_and_gain_and_have_gaps() {
    let folder = with_segments();
    let open = |header: &str| read(&folder.put("r.hea", header), &ReadOptions::default());
    let whole = open(SEGMENTS).unwrap();
    assert_eq!(
        (runs(&whole), whole.signals[0].samples()),
        (vec![(0.0, 2), (4.0, 4)], &[1.0, 2.0, 1.0, 2.0, 1.0, 2.0][..])
    );
    assert_eq!(whole.signals[1].gaps().len(), 1);
    assert_eq!(stillbeat_ingest::source_files(&folder.path("r.hea")).unwrap().len(), 4);
    assert_refused(open("r/1 1 1\nr 2\n"), "segments of its own");
    assert_refused(open("r/1 1 1\nlost 2\n"), "lost.hea");
}

pub(super) fn agdc(is_calibrated: bool) -> Vec<u8> {
    // Two samples a second of x = 300, y = 50 and z = -1.
    let record = [
        &[0x1e, 27, 0, 0, 0, 96, 9, 0][..],
        &[0x12, 0xc0, 0x32, 0xff, 0xf1, 0x2c, 0x03, 0x2f, 0xff],
    ]
    .concat();
    let log = [&record[..], &[!record.iter().fold(0, |sum, byte| sum ^ byte)]].concat();
    let values = [
        ("offsetX", 50),
        ("offsetY", 50),
        ("offsetZ", -1),
        ("sensitivityXX", 25_000),
        ("sensitivityYY", 25_000),
        ("sensitivityZZ", 25_000),
        ("sensitivityXY", -5000),
        ("sensitivityXZ", 0),
        ("sensitivityYZ", 0),
    ];
    let json: String =
        values.iter().map(|(name, value)| format!(",\"{name}_2\":{value}")).collect();
    let json =
        format!("\u{feff}{{\"calibrationMethod\":2,\"isCalibrated\":{is_calibrated}{json}}}");
    numpy::zip(&[
        ("log.bin", log),
        ("info.txt", "Sample Rate: 2\nAcceleration Scale: 250\n".into()),
        ("calibration.json", json.into()),
    ])
}

#[test]
fn a_calibration_is_applied_and_told_of_only_where_it_is_pending() {
    for (is_calibrated, g) in [(false, [1.0, 0.25, 0.0]), (true, [1.2, 0.2, -0.004])] {
        let read = recording(agdc(is_calibrated));
        assert_eq!([0, 1, 2].map(|axis| read.signals[axis].samples()[1]), g);
        assert_eq!(read.warnings.concat().contains("calibration.json"), !is_calibrated);
    }
}
