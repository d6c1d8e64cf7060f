//! Hypnograms, heart rates and activity counts.

use stillbeat_core::Stage::{Deep, Light, Rem, Unscored, Wake};
use stillbeat_core::{Annotation, Hypnogram, Recording, Signal};
use stillbeat_ingest::{
    IngestError, StageCodes, read_activity, read_heart_rate, read_hypnogram, read_z_axis, write_edf,
};

use crate::{Folder, assert_refused, gzip, utf16};

fn hypnogram(bytes: impl AsRef<[u8]>) -> Result<Hypnogram, IngestError> {
    read_hypnogram(&Folder::new().put("file", bytes), None)
}

#[test]
fn one_night_reads_alike_however_it_is_written() {
    let night = Hypnogram::new(0.0, vec![Wake, Light, Light, Deep, Unscored, Rem]);
    let texts = [
        "0 0\n30 1\n60 2\n90 4\n120 -1\n150 5\n",
        "W\nN1\nN2\nN3\n?\nR",
        "Sleep stage W\nSleep stage 1\nSleep stage 2\nSleep stage 4\nSleep stage ?\nSleep stage R\n",
        "Night 1\r\n\r\nEpoch;Stage\r\n1;Wake\r\n2;S1\r\n3;S2\r\n4;SWS\r\n6;REM\r\n;\r\n",
        "start_s,stage,p_wake\n0,wake,1\n30,light,0\n60,light,0\n90,deep,0\n120,unscored,\n150,rem,0\n",
        "onset\tduration\tdescription\n0\t30\tW\n30\t60\tN2\n90\t30\tN3\n150\t30\tR\n",
        "time_min;stage\n0,0;0\n0,5;1\n1,0;2\n1,5;3\n2,0;\n2,5;5\n",
        ",0\n0,0\n1,1\n2,2\n3,3\n4,9\n5,5\n",
    ];
    for text in texts {
        for bytes in [text.into(), utf16(text), gzip(text)] {
            assert_eq!(hypnogram(bytes).unwrap_or_else(|error| panic!("{error}")), night, "{text}");
        }
    }
}

#[test]
fn a_four_without_a_five_needs_its_meaning_stated() {
    assert_refused(hypnogram("0\n2\n4\n"), "none is 5");
    let folder = Folder::new();
    let last =
        |codes| read_hypnogram(&folder.put("file", "0\n2\n4\n"), Some(codes)).unwrap().stages[2];
    assert_eq!((last(StageCodes::Rk), last(StageCodes::Aasm)), (Deep, Rem));
}

#[test]
fn what_is_no_hypnogram_is_refused() {
    assert_refused(hypnogram("0,W\n45,W\n90,R\n"), "45 s apart");
    assert_refused(hypnogram("0,W\n30,X\n60,R\n90,R\n"), "line 2");
    assert_refused(hypnogram("0,W\n30,W\n30,R\n60,R\n90,R\n"), "contradicts");
    assert_refused(hypnogram("onset,duration,stage\n0,1e15,W\n"), "outside any recording");
    assert_refused(hypnogram("0.81\n1.62\n2.44\n"), "no column of stages");
}

#[test]
fn stages_are_picked_from_among_edf_annotations() {
    let mut recording =
        Recording::new("", vec![Signal::new("a", "", 1.0, vec![0.0; 200]).unwrap()]);
    recording.annotations = vec![
        Annotation::new(30.0, Some(60.0), "Sleep stage W"),
        Annotation::new(41.0, Some(3.0), "Movement"),
        Annotation::new(45.0, None, "Lights off"),
        Annotation::new(90.0, None, "Sleep stage 3"),
        Annotation::new(150.0, None, "Sleep stage R"),
    ];
    let folder = Folder::new();
    write_edf(&folder.path("a.edf"), &recording).unwrap();
    let expected = Hypnogram::new(30.0, vec![Wake, Wake, Deep, Deep, Rem]);
    assert_eq!(read_hypnogram(&folder.path("a.edf"), None).unwrap(), expected);
}

#[test]
fn a_wfdb_note_stages_the_epoch_in_which_it_lies() {
    let folder = Folder::new();
    folder.put("a.hea", "a 1 10 1000\na.dat 16 200 12 0 0 0 0 ECG\n");
    let mut bytes = Vec::new();
    for (step, note) in [(1_u16, "W\0"), (299, "4 OA"), (300, "MT"), (300, "R\0")] {
        bytes
            .extend([22 << 10 | step, 63 << 10 | note.len() as u16].map(u16::to_le_bytes).concat());
        bytes.extend(note.bytes());
    }
    bytes.extend([0, 0]);
    assert_eq!(
        read_hypnogram(&folder.put("a.st", bytes), None).unwrap().stages,
        [Wake, Deep, Unscored, Rem]
    );
}

#[test]
fn series_are_put_in_order_and_checked() {
    let folder = Folder::new();
    for text in [
        "5,60\n-3,58\n5,60\n9,61\n",
        "bpm;spo2;time_ms\n58,0;97;-3000\n60,0;97;5000\nNA;97;7000\n61,0;97;9000\n",
    ] {
        let rate = read_heart_rate(&folder.put("a", text)).unwrap();
        assert_eq!(rate.iter().collect::<Vec<_>>(), [(-3.0, 58.0), (5.0, 60.0), (9.0, 61.0)]);
    }
    assert_eq!(
        read_z_axis(&folder.put("a", "0.1 0 0 1\n0.5 0 1 0.5\n")).unwrap().values(),
        [1.0, 0.5]
    );
    let e4 = read_heart_rate(
        &folder.put("HR.csv", "1560279835.000000\n1.000000\n93.00\n101.00\n95.00\n"),
    );
    assert_eq!(e4.unwrap().iter().collect::<Vec<_>>(), [(0.0, 93.0), (1.0, 101.0), (2.0, 95.0)]);
    assert_refused(read_heart_rate(&folder.put("a", "0.8 812\n1.6 830\n")), "median is 821");
    assert_refused(read_heart_rate(&folder.put("a", "60\n61\n")), "no times");
    assert_refused(read_activity(&folder.put("a", "0 1 2\n15 1 2\n")), "name it 'activity'");
    assert_refused(read_activity(&folder.put("a", "0 1\n15 x\n30 2\n45 2\n")), "line 2");
}
