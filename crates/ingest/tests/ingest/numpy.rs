//! HedgeHog records and `.npz` vectors, laid out as NumPy's format specification says.

use stillbeat_core::Stage::*;
use stillbeat_ingest::{read_beat_samples, read_hypnogram};

use super::*;

pub(super) fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// Rows of seconds after noon on 2012-05-12, a count of samples, x, and a stage's code.
fn hedgehog(rows: &[(f64, u8, u8, i64)]) -> Vec<u8> {
    let descr = "[('t', '<f8'), ('d', '|u1'), ('x', '|u1'), ('y', '|u1'), ('z', '|u1'), ('l', '<u2'), ('gt', '<i8')]";
    let record = |&(time_s, count, x, code): &(f64, u8, u8, i64)| {
        let days = 734_635.5 + time_s / 86_400.0;
        [&days.to_le_bytes()[..], &[count, x, 128, 160, 0, 0], &code.to_le_bytes()].concat()
    };
    npy(descr, &format!("({},)", rows.len()), &rows.iter().flat_map(record).collect::<Vec<u8>>())
}

pub(super) fn night() -> Vec<u8> {
    let code = |time_s: usize| [0, 6, 3, 2, 1, 7, 5, 0][(time_s + 7) / 30];
    hedgehog(&(0..116).map(|i| (2.0 * i as f64, 200, 120, code(2 * i))).collect::<Vec<_>>())
}

/// A zip archive with no directory, as it is before its end is written.
pub(super) fn zip(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let member = |(name, bytes): &(&str, Vec<u8>)| {
        let size = (bytes.len() as u32).to_le_bytes();
        let lengths = [name.len() as u8, 0, 0, 0];
        [&b"PK\x03\x04"[..], &[0; 14], &size, &size, &lengths, name.as_bytes(), bytes].concat()
    };
    members.iter().flat_map(member).collect()
}

pub(super) fn npz(samples: Vec<u8>) -> Vec<u8> {
    zip(&[("fs.npy", npy("'>f4'", "()", &200_f32.to_be_bytes())), ("r.npy", samples)])
}

pub(super) fn peaks(samples: [i16; 3]) -> Vec<u8> {
    npy("'<i2'", "(3L,)", samples.map(i16::to_le_bytes).as_flattened())
}

#[test]
fn rows_are_unrolled_up_to_the_next_stamp_or_a_gap() {
    let read = recording(hedgehog(&[(0.0, 51, 96, 0), (0.5, 20, 144, 0), (10.0, 5, 128, 0)]));
    assert_eq!(read.clock_text(0.0).unwrap(), "2012-05-12T12:00:00.000");
    assert_eq!(runs(&read), [(0.0, 70), (10.0, 5)]);
    assert_eq!(read.signals[0].samples()[49..51], [-1.0, 0.5]);
    assert_eq!((read.signals[2].samples()[0], read.signals[2].unit()), (1.0, "g"));
}

#[test]
fn labels_off_the_grid_become_epochs() {
    let folder = Folder::new();
    let hypnogram = read_hypnogram(&folder.put("night", night()), None).unwrap();
    assert_eq!(hypnogram.start_s, 30.0);
    assert_eq!(hypnogram.stages, [Wake, Light, Light, Deep, Unscored, Rem]);
}

#[test]
fn damage_is_reported() {
    assert_warns(&recording(&night()[..900]), "cut off after");
    let rows = [(0.0, 9, 1, 0), (1e12, 9, 1, 0), (0.2, 9, 1, 0), (0.1, 9, 1, 0)];
    assert_warns(&recording(hedgehog(&rows)), "impossible time or length are left out: 1");
    assert_warns(&recording(hedgehog(&rows)), "go back in time");
    assert_refused(read_with(hedgehog(&[]), |_| ()), "no readable samples");
}

#[test]
fn sample_numbers_in_an_npz_become_beats() {
    let folder = Folder::new();
    let read = |member: Vec<u8>, name| read_beat_samples(&folder.put("b", npz(member)), name, "fs");
    assert_eq!(read(peaks([-100, 100, 350]), "r").unwrap().times(), [-0.5, 0.5, 1.75]);
    assert_refused(read(peaks([1, 3, 2]), "r"), "must ascend");
    assert_refused(read(peaks([1, 2, 3]), "q"), "no vector 'q'");
    assert_refused(read(npy("'|O'", "(1,)", b"pickle"), "r"), "plain numbers");
    assert_refused(read(npy("'<i2'", "(2, 2)", &[0; 8]), "r"), "no vector 'r'");
    assert_refused(read(npy("'<i2'", "(99999999999,)", &[0; 4]), "r"), "cut off");
}
