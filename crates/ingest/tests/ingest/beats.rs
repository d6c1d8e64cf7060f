use stillbeat_core::Beats;
use stillbeat_ingest::read_beats;

use super::*;

fn beats(bytes: impl AsRef<[u8]>) -> Result<Beats, IngestError> {
    read_beats(&Folder::new().put("beats", bytes))
}

#[test]
fn lists_are_read_however_they_are_written() {
    for text in [
        "1.125\n2.25\n3.5",
        "R peaks\r\n1.125\r\n\r\n2.250\r\n3.500\r\n",
        "1,125\n2,25\n3,5\n",
        "1,125\n2,250\n3,500\n",
        ",time\n0,1.125\n1,2.25\n2,3.5\n",
        "time_ms\n1125\n2250\n3500\n",
        "1.125 N\n2.25 V\n3.5 N\n",
    ] {
        let expected = Beats::from_times(&[1.125, 2.25, 3.5], |_| true);
        assert_eq!(beats(text).map_err(|error| error.to_string()), Ok(expected), "{text}");
    }
}

pub(crate) const OWN: &str = "time_s,interval_s,quality\n1.5,,\n2.25,0.75,0.5\n90.0,,1\n";

#[test]
fn our_own_table_keeps_intervals_and_qualities() {
    let read: Vec<_> =
        beats(OWN).unwrap().iter().map(|b| (b.time_s, b.interval_s, b.quality)).collect();
    assert_eq!(read, [(1.5, None, None), (2.25, Some(0.75), Some(0.5)), (90.0, None, Some(1.0))]);
    assert!(beats("time_s,interval_s,quality\n").unwrap().is_empty());
    assert!(beats("time_s,interval_s,quality\n1.5,,\n2.5,,\n").unwrap().intervals().is_empty());
}

#[test]
fn what_is_no_beat_list_is_refused() {
    assert_refused(beats("10.81\n11.83\n10.79\n"), "must ascend, but line 3");
    assert_refused(beats("rr\n81\n83\n"), "nor intervals in s or ms");
    assert_refused(beats("77\n370\n662\n"), "sample numbers");
    assert_refused(beats("1700000000.5\n1700000001.5\n"), "clock times");
    assert_refused(beats("1.0\n2.0\nlost\n4.0\n5.0\n"), "line 3");
    assert_refused(beats("time_s\n#VALUE!\n4.0\n5.0\n"), "line 2");
    assert_refused(beats(text::clean()), "waveform");
    assert_refused(beats(edf::file("EDF+C", &[0.0])), "EDF");
}

/// A note, a normal beat at 100, a rhythm change, a long skip, and a ventricular beat at 70,200.
pub(crate) fn annotations(note: &str) -> Vec<u8> {
    let words =
        |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let head = words(&[22 << 10, 63 << 10 | note.len() as u16]);
    let rest =
        words(&[1 << 10 | 100, 62 << 10 | 1, 28 << 10 | 50, 59 << 10, 1, 4464, 5 << 10 | 50, 0]);
    [head, note.into(), vec![0; note.len() % 2], rest].concat()
}

#[test]
fn annotations_take_their_rate_from_a_note_or_the_header() {
    let own = annotations("## time resolution: 200");
    assert_eq!(beats(&own).unwrap().times(), [0.5, 351.0]);
    assert_refused(beats(&own[..own.len() - 2]), "no end mark");
    let folder = Folder::new();
    let path = folder.put("r.atr", annotations("other"));
    assert_refused(read_beats(&path), "r.hea");
    folder.put("r.hea", "r 1 100/0.03(94) 80000\nr.dat 212\n");
    assert_eq!(read_beats(&path).unwrap().times(), [1.0, 702.0]);
}

#[test]
fn annotations_that_look_like_text_are_not_taken_for_it() {
    let folder = Folder::new();
    folder.put("r.hea", "r 0 306\n");
    for code in [2_u16, 3, 12] {
        let path = folder
            .put("r.atr", [(code << 10 | 306).to_le_bytes().repeat(5000), vec![0; 2]].concat());
        assert_eq!(
            read_beats(&path).unwrap().times(),
            (1..=5000).map(f64::from).collect::<Vec<_>>()
        );
    }
}
