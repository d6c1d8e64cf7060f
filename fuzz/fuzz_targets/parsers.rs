//! Feeds the fuzzer's bytes to the parser that `PARSER` names. `docs/formats.md` has the commands.
//!
//! Formats are told apart by content, so each parser's signature, wrapping and checksums are
//! supplied here. Otherwise nearly every input would be turned away at the door.

#![no_main]

use std::sync::LazyLock;

use stillbeat_ingest::{ReadOptions, read, read_beats, read_diary, read_heart_rate, read_hypnogram};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let signed = |signature: &[u8]| [signature, bytes.strip_prefix(signature).unwrap_or(bytes)].concat();
    let (name, content) = match PARSER.as_str() {
        "text" => ("file.csv", bytes.to_vec()),
        "edf" => ("file", if bytes.first() == Some(&0xff) { signed(b"\xffBIOSEMI") } else { signed(b"0       ") }),
        "wfdb" => ("r.hea", bytes.to_vec()),
        "annotations" => ("r.atr", bytes.to_vec()),
        "cwa" => ("file", with_sector_checksums(signed(b"MD\xfc\x03"))),
        "geneactiv" => ("file", signed(b"Device ")),
        "actilife" => ("file", signed(b"--- Data File Created By ActiGraph")),
        "e4" => ("ACC.csv", signed(b"156")),
        "zip" => ("file", signed(b"PK\x03\x04")),
        "hedgehog" => ("file", signed(b"\x93NUMPY\x01\0")),
        "numpy" => ("file", signed(b"\x93NUMPY")),
        "matlab" => ("file", signed(b"MATLAB ")),
        "avro" => ("file", signed(b"Obj\x01")),
        "xml" => ("file", signed(b"<")),
        "opensignals" => ("file", signed(b"# OpenSignals Text File Format\n")),
        "watch" => ("file", signed("Rate,512 hertz\nUnit,µV\n".as_bytes())),
        "gt3x" => ("file", as_log(bytes)),
        _ => panic!("set PARSER to one of the names above"),
    };
    let put = |name: &str, bytes: &[u8]| std::fs::write(FOLDER.path().join(name), bytes).unwrap();
    match name {
        "r.hea" => {
            put("r.dat", bytes);
            put("a.hea", b"a 1 1 2\nr.dat 16\n");
        }
        "r.atr" => put("r.hea", b"r 0 360"),
        _ => {}
    }
    put(name, &content);

    let (path, mut options) = (FOLDER.path().join(name), ReadOptions::default());
    options.rate_hz = bytes.len().is_multiple_of(2).then_some(50.0);
    if let Ok(recording) = read(&path, &options) {
        assert!(recording.duration_s().is_finite());
    }
    let _ = (read_beats(&path), read_hypnogram(&path, None), read_heart_rate(&path), read_diary(&path));
});

fn with_sector_checksums(mut file: Vec<u8>) -> Vec<u8> {
    for sector in file.chunks_exact_mut(512).skip(2) {
        let words = sector[..510].chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
        let sum = words.fold(0, u16::wrapping_sub);
        sector[510..].copy_from_slice(&sum.to_le_bytes());
    }
    file
}

/// A cut-off archive of one `log.bin`. Each byte 0x1e of the input begins a record.
fn as_log(bytes: &[u8]) -> Vec<u8> {
    let mut file = [&b"PK\x03\x04\0\0\x08"[..], &[0; 19], &[7, 0, 0, 0], b"log.bin"].concat();
    for part in bytes.split(|&byte| byte == 0x1e) {
        let Some((header, payload)) = part.split_at_checked(5) else {
            file.extend(part);
            continue;
        };
        let record = [&[0x1e], header, &(payload.len() as u16).to_le_bytes(), payload].concat();
        file.extend(&record);
        file.push(!record.iter().fold(0, |sum, byte| sum ^ byte));
    }
    file
}
