//! Recordings in several parts, and the diaries that go with them.

use stillbeat_core::Signal;
use stillbeat_ingest::{join, read_diary};

use super::*;

/// Ten seconds whose samples are their own times since noon.
fn part(after_s: u8, rate_hz: f64) -> (PathBuf, Recording) {
    let samples =
        (0..(10.0 * rate_hz) as u32).map(|i| (f64::from(after_s) + f64::from(i) / rate_hz) as f32);
    let mut part =
        Recording::new("", vec![Signal::new("x", "g", rate_hz, samples.collect()).unwrap()]);
    part.start = format!("2026-03-03T12:00:{after_s:02}").parse().ok();
    (format!("{after_s}.edf").into(), part)
}

#[test]
fn every_sample_keeps_its_time_over_seams_overlaps_gaps_and_rates() {
    let whole =
        join(vec![part(40, 98.0), part(10, 100.0), part(0, 100.0), part(15, 100.0)]).unwrap();
    assert_eq!(runs(&whole), [(0.0, 2500), (40.0, 999)]);
    for (time_s, value) in stillbeat_core::Series::from(&whole.signals[0]).iter() {
        assert!((time_s - value).abs() < 0.005, "{value} at {time_s}");
    }
    assert_warns(&whole, "15.edf: it starts 5 s before");
    assert_warns(&whole, "40.edf: it starts 15 s after");
}

#[test]
fn parts_that_do_not_belong_together_are_refused() {
    assert_refused(join(vec![part(0, 100.0), part(10, 50.0)]), "10.edf: it cannot be joined");
    let [mut undated, mut other] = [part(10, 100.0), part(10, 100.0)];
    undated.1.start = None;
    other.1.signals[0].set_name("ECG");
    assert_refused(join(vec![part(0, 100.0), undated]), "10.edf: it does not say when it starts");
    assert_refused(join(vec![part(0, 100.0), other]), "shares no channel");
}

pub(super) const DIARY: &str =
    "ID,on1,off1,on2,off2\n7,23:10:00,7:00:30,,\np1,NA,08:00:00,11:30 PM,24:00\np1_b,1:00,2:00\n";

#[test]
fn a_diary_gives_each_persons_nights_by_the_start_of_a_files_name() {
    let folder = Folder::new();
    for text in [DIARY.as_bytes().into(), utf16(&format!("Diary\n{}", DIARY.replace(',', ";")))] {
        let diary = read_diary(&folder.put("diary.csv", text)).unwrap();
        let of = |name| diary.nights_of(name).map(|nights| format!("{nights:?}"));
        assert_eq!(of("007.cwa").unwrap(), "[Some([23:10:00, 07:00:30]), None]");
        assert_eq!(of("P1_left.edf").unwrap(), "[None, Some([23:30:00, 00:00:00])]");
        assert_eq!(of("p1_b.edf").unwrap(), "[Some([01:00:00, 02:00:00])]");
        assert_eq!(of("p12.edf"), None);
    }
    for (text, words) in [
        (DIARY.replace("7:00:30", "7.30"), "line 2 has '7.30' for a time"),
        (DIARY.replace("p1_b", "P1"), "line 4 needs an id of its own"),
        ("id,a,b\n".into(), "no sleep diary"),
    ] {
        assert_refused(read_diary(&folder.put("diary.csv", text)), words);
    }
}
