//! Lines with any ending, from a buffer of fixed size.

use std::io::{self, Read};

use crate::error::Result;
use crate::source::Source;

/// A longer line comes in parts, so a file with no line ends cannot fill the memory.
const BUFFER_BYTES: usize = 256 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub bytes: &'a [u8],
    pub has_ending: bool,
}

pub(crate) struct Lines {
    source: Source,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    is_drained: bool,
    count: usize,
}

impl Lines {
    pub(crate) fn new(source: Source) -> Result<Self> {
        let buffer = vec![0; BUFFER_BYTES];
        Ok(Self { source: source.decoded()?, buffer, unread: 0..0, is_drained: false, count: 0 })
    }

    pub(crate) fn next(&mut self) -> io::Result<Option<Line<'_>>> {
        let (length, ending) = loop {
            let unread = &self.buffer[self.unread.clone()];
            let is_all = self.is_drained || unread.len() == BUFFER_BYTES;
            match memchr::memchr2(b'\n', b'\r', unread).map(|at| (at, &unread[at..])) {
                Some((_, b"\r" | b"\r\r")) | None if !is_all => self.refill()?,
                // Python's csv module ends lines so on Windows, unless it is told not to.
                Some((at, [b'\r', b'\r', b'\n', ..])) => break (at, 3),
                Some((at, [b'\r', b'\n', ..])) => break (at, 2),
                Some((at, _)) => break (at, 1),
                None if unread.is_empty() => return Ok(None),
                None => break (unread.len(), 0),
            }
        };
        let bytes = &self.buffer[self.unread.start..][..length];
        self.unread.start += length + ending;
        self.count += 1;
        Ok(Some(Line { number: self.count, bytes, has_ending: ending > 0 }))
    }

    pub(super) fn is_cut_off(&self) -> bool {
        self.source.is_cut_off()
    }

    fn refill(&mut self) -> io::Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        let count = self.source.read(&mut self.buffer[kept..])?;
        (self.unread, self.is_drained) = (0..kept + count, count == 0);
        Ok(())
    }
}

/// Whether a line is a comment, as opposed to one that starts with a spreadsheet's `#N/A`.
pub(super) fn is_comment(line: &[u8]) -> bool {
    const ERRORS: [&[u8]; 6] = [b"#N/A", b"#NV", b"#DIV/0", b"#VALUE!", b"#NUM!", b"#REF!"];
    match line.trim_ascii_start() {
        line @ [b'#', ..] => !ERRORS.iter().any(|error| line.starts_with(error)),
        [b'%' | b'`' | 0x1a, ..] | [b'/', b'/', ..] => true,
        line => line.starts_with(b"sep=") || line.starts_with(b"\"sep="),
    }
}
