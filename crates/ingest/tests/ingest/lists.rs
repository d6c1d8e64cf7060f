//! RR intervals, series on the clock, and laboratories' hypnograms.

use stillbeat_core::Stage::{Deep, Light, Rem, Unscored, Wake};
use stillbeat_core::{Beats, Hypnogram, Night, Series};
use stillbeat_ingest::{List, StageOptions};

use super::*;

fn beats(text: impl AsRef<[u8]>) -> Result<List<Beats>, IngestError> {
    List::beats(&Folder::new().put("file", text), &ReadOptions::default())
}

fn rate(text: &str) -> List<Series> {
    List::heart_rate(&Folder::new().put("file", text), &ReadOptions::default()).unwrap()
}

fn stages(
    text: impl AsRef<[u8]>,
    set: impl FnOnce(&mut StageOptions),
) -> Result<List<Hypnogram>, IngestError> {
    let mut options = StageOptions::default();
    set(&mut options);
    List::hypnogram(&Folder::new().put("file", text), &options, &ReadOptions::default())
}

#[test]
fn beats_are_the_running_sum_of_intervals_in_any_unit() {
    for text in [
        "800\n750\n900\n",
        "0.8\n0.75\n0.9",
        "0,8\r\n0,75\r\n0,9\r\n",
        "RR\n800\n0\n750\n900\n",
        "n,ibi_s\n1,0.8\n2,0.75\n3,0.9\n",
    ] {
        let read = beats(text).unwrap().content;
        assert_eq!(
            (read.times(), read.intervals().len()),
            (vec![0.0, 0.8, 1.55, 2.45], 3),
            "{text}"
        );
    }
    assert_warns(&beats("800\n750\n900\n").unwrap().about, "taken as RR intervals in ms");
    assert_eq!(beats("a;RR [ms]\nx;990\nx;1,010\nx;980\n").unwrap().content[2].time_s, 2.0);
    let mut waveform = ReadOptions::default();
    waveform.rate_hz = Some(100.0);
    assert!(List::beats(&Folder::new().put("file", "800\n750\n900\n"), &waveform).is_err());
    assert_refused(beats("rr_ms\n800\nlost\n900\n850\n"), "line 3");
}

#[test]
fn a_dropout_stays_a_gap_however_the_rows_are_stamped() {
    let lengths_ms: Vec<u32> = (0..200).map(|i| (900.0 + 200.0 * scatter(i)) as u32).collect();
    let ends_ms: Vec<u32> = lengths_ms
        .iter()
        .scan(0, |sum, own| Some(std::mem::replace(sum, *sum + own) + own))
        .collect();
    let stamps: [&dyn Fn(usize) -> u32; 4] = [
        &|i| ends_ms[i],
        &|i| ends_ms[i] - lengths_ms[i],
        &|i| ends_ms[i].next_multiple_of(1000),
        &|i| ends_ms[i] + (400.0 + 800.0 * scatter(i + 999)) as u32,
    ];
    for (stamp, lost) in stamps.iter().flat_map(|stamp| [0, 10].map(|lost| (stamp, lost))) {
        let row = |i: usize| {
            let ms = stamp(i);
            format!(
                "2026-03-03T23:{:02}:{:02}.{:03};{}\n",
                ms / 60_000,
                ms / 1000 % 60,
                ms % 1000,
                lengths_ms[i]
            )
        };
        let rows: String = (0..100).chain(100 + lost..200).map(row).collect();
        let read = beats(format!("Phone timestamp;RR-interval [ms]\n{rows}")).unwrap();
        let intervals = read.content.intervals();
        let breaks = intervals.windows(2).filter(|two| two[1].start_s() - two[0].end_s > 1e-4);
        assert_eq!((intervals.len(), breaks.count()), (200 - lost, lost.min(1)));
        let span_s = intervals[199 - lost].end_s - intervals[0].start_s();
        assert!((span_s - f64::from(ends_ms[199]) / 1e3).abs() < 1.0, "{span_s}");
        assert!(read.about.clock_text(0.0).unwrap().starts_with("2026-03-03T23:00:0"));
    }
    let plain = beats("800\n810\n790\n805\n795\n9000\n800\n810\n790\n805\n795\n").unwrap().content;
    assert_eq!((plain.intervals().len(), plain[6].time_s), (10, 13.0));
}

#[test]
fn a_series_on_any_clock_counts_from_its_first_row() {
    for (text, start) in [
        (
            "Date/Time,Heart Rate (count/min)\n2026-03-03 23:59:30,60\n2026-03-04 00:00:00,\n2026-03-04 00:00:30,62\n",
            "2026-03-03T23:59:30.000",
        ),
        (
            "date;time;bpm\n03.03.2026;23:59:30;60\n04.03.2026;00:00:00;NaN\n04.03.2026;00:00:30;62\n",
            "2026-03-03T23:59:30.000",
        ),
        ("1772582370000,60\n,61\n1772582430000,62\n", "2026-03-03T23:59:30.000+00:00"),
        ("time,hr\n46084.999652778,60\n46085,\n46085.000347222,62\n", "2026-03-03T23:59:30.000"),
        ("time,hr\n23:59:30,60\n00:00:00,NA\n00:00:30,62\n", "23:59:30.000"),
    ] {
        let read = rate(text);
        assert_eq!(Vec::from_iter(read.content.iter()), [(0.0, 60.0), (60.0, 62.0)], "{text}");
        assert_eq!(read.about.clock_text(0.0).unwrap(), start);
        assert_warns(&read.about, "missing data: 1");
    }
}

#[test]
fn a_slow_value_covers_its_epochs_and_a_gap_stays() {
    let mut night = Night::new(0.0, 40);
    night.heart_rate = Some(rate("0,60\n60,61\n120,62\n600,63\n").content);
    night.activity = night.heart_rate.clone();
    night.fill_epochs();
    assert_eq!(
        night.heart_rate.unwrap().times_s(),
        [0.0, 30.0, 60.0, 90.0, 120.0, 150.0, 600.0, 630.0]
    );
    assert_eq!(night.activity.unwrap().within(0.0..60.0), [15.0; 4]);
}

const CODES: [usize; 6] = [0, 1, 2, 2, 3, 4];

/// The night of [`CODES`] in each laboratory's layout. Those with a clock start at 23:58:45.
pub(super) fn exports() -> Vec<String> {
    let rows = |row: &dyn Fn(usize, &str, usize) -> String| -> String {
        let times = ["23:58:45", "23:59:15", "23:59:45", "00:00:15", "00:00:45", "00:01:15"];
        (0..6).map(|epoch| row(epoch, times[epoch], CODES[epoch])).collect()
    };
    let (words, events) = (["Wake", "N1", "N2", "N3", "REM"], ["S0", "S1", "S2", "S3", "REM"]);
    let domino = |dated: bool| {
        let date = |epoch: usize| {
            if dated { format!("0{}.03.2026 ", 3 + epoch / 3) } else { String::new() }
        };
        format!(
            "Signal ID: SchlafProfil\\profil\nStart Time: 3/3/2026 11:58:45 PM\nEvents list: N3,N2,N1,REM,Wake\nRate: 30 s\n\n{}",
            rows(&|epoch, time, code| format!("{}{time},000; {}\n", date(epoch), words[code]))
        )
    };
    let remlogic = format!(
        "RemLogic Event Export\nRecording Date:\t03/03/2026\n\nEvents Included:\nSLEEP-S0\nSLEEP-REM\n\nSleep Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\n{}",
        rows(&|_, time, code| format!(
            "W\tUnknown Position\t{time}\tSLEEP-{}\t30\nW\tLeft\t{time}\tMCAP-A1\t6\n",
            events[code]
        ))
    );
    let rk = |code: usize| code + code / 4;
    vec![
        domino(true),
        domino(false),
        remlogic
            .replace(":45", ".45")
            .replace(":15", ".15")
            .replace("23:", "23.")
            .replace("00:", "00."),
        remlogic,
        format!(
            "Epoch #\tEvent\tStart Time\n{}",
            rows(&|epoch, time, code| format!("{}\tSLEEP-{}\t{time}.0\n", epoch + 1, events[code]))
        ),
        format!(
            "onset\tduration\tstage_ai\tstage_hum\n{}",
            rows(&|epoch, _, code| format!("{}\t30\t0\t{code}\n", 30 * epoch))
        ),
        format!(
            "onset\tduration\ttrial_type\n{}",
            rows(&|epoch, _, code| format!(
                "{0}\t30\t{1}\n{0}\tn/a\tarousal\n",
                30 * epoch,
                words[code]
            ))
        ),
        format!(
            "<?xml version=\"1.0\"?><CMPStudyConfig><EpochLength>30</EpochLength><SleepStages>{}</SleepStages></CMPStudyConfig>",
            rows(&|_, _, code| format!("<SleepStage>{}</SleepStage>\n", rk(code)))
        ),
        format!(
            "<PSGAnnotation><ScoredEvents><ScoredEvent><EventType/><EventConcept>A &amp; B|1</EventConcept></ScoredEvent>{}</ScoredEvents></PSGAnnotation>",
            rows(&|epoch, _, code| format!(
                "<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>a|{}</EventConcept><Start>{}</Start><Duration>30.0</Duration></ScoredEvent>",
                rk(code),
                30 * epoch
            ))
        ),
    ]
}

#[test]
fn every_laboratorys_export_gives_the_same_night() {
    let (dated, undated) = (Some("2026-03-03T23:58:45.000"), Some("23:58:45.000"));
    let starts = [dated, undated, dated, dated, undated, None, None, None, None];
    for (text, start) in exports().into_iter().zip(starts) {
        for bytes in [text.clone().into(), utf16(&format!("\u{feff}{text}"))] {
            let read = stages(bytes, |_| ()).unwrap_or_else(|error| panic!("{error}: {text}"));
            assert_eq!(
                read.content,
                Hypnogram::new(0.0, vec![Wake, Light, Light, Light, Deep, Rem]),
                "{text}"
            );
            assert_eq!(read.about.clock_text(0.0).as_deref(), start, "{text}");
        }
    }
}

#[test]
fn other_epochs_and_codes_are_mapped() {
    let read =
        |text: &str, set: &dyn Fn(&mut StageOptions)| stages(text, set).unwrap().content.stages;
    assert_eq!(read("0,W\n20,N2\n40,N2\n60,R\n80,R\n100,N3\n", &|_| ()), [Wake, Light, Rem, Deep]);
    assert_eq!(
        read("0,W\n60,R\n120,R\n240,W\n", &|_| ()),
        [Wake, Wake, Rem, Rem, Rem, Rem, Unscored, Unscored, Wake, Wake]
    );
    assert_eq!(read("W\nR\n", &|own| own.epoch_s = Some(60.0)), [Wake, Wake, Rem, Rem]);
    let map = |own: &mut StageOptions| own.set_codes("11=wake,1=REM,x=N3").unwrap();
    assert_eq!(read("11\n1.0\nX\n1\n", &map), [Wake, Rem, Deep, Rem]);
    assert_refused(stages("11\n1\n2\n1\n1\n1\n", map), "line 3");
    assert!(StageOptions::default().set_codes("1=nap").is_err());

    let folder = Folder::new();
    folder.put("a_events.json", r#"{"value": {"Levels": {"1": "Wake", "4": "REM sleep"}}}"#);
    let path = folder.put("a_events.tsv", "onset\tduration\tvalue\n0\t30\t1\n30\t30\t4\n");
    assert_eq!(stillbeat_ingest::read_hypnogram(&path, None).unwrap().stages, [Wake, Rem]);
}

#[test]
fn xml_past_a_limit_or_cut_off_is_refused() {
    assert_refused(stages("<a>".repeat(1000), |_| ()), "past the limit of 32");
    assert_refused(stages("<!DOCTYPE a [<!ENTITY b \"c\">]><a>&b;</a>", |_| ()), "never expanded");
    assert_refused(stages(&exports()[7][..200], |_| ()), "cut off");
    assert_refused(stages(exports()[7].replace(">5<", ">55<"), |_| ()), "'55' is not known");
}

#[test]
fn a_list_is_aligned_by_its_date_or_else_by_its_time_of_day() {
    let mut recording = Recording::new("", Vec::new());
    for (start, export, offset_s, words) in [
        ("2026-03-02T23:00", 0, 89_925.0, ""),
        ("2026-03-02T10:00", 1, 50_325.0, "several days"),
        ("1985-01-01T23:00", 0, 3525.0, "does not fit"),
    ] {
        recording.start = start.parse().ok();
        let mut list = stages(&exports()[export], |_| ()).unwrap();
        assert_eq!(list.offset_s(0.0..180.0, &recording, 0.0..200_000.0), offset_s);
        assert_eq!(
            list.about.warnings.concat().contains(words) && !words.is_empty(),
            !list.about.warnings.is_empty()
        );
    }
}
