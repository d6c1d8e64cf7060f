//! Statistics that follow the recording: one value for each block of beats, from its surroundings.

use std::ops::Range;

/// Local statistics are updated every so many beats, which keeps them cheap.
pub(crate) const BLOCK: usize = 16;

/// Each block of `count` beats.
pub(crate) fn blocks(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BLOCK).map(move |first| first..count.min(first + BLOCK))
}

/// `block` with `reach` beats on either side. At an end of the `count` beats it shifts inwards,
/// so that every statistic rests on as many.
pub(crate) fn context(block: &Range<usize>, reach: usize, count: usize) -> Range<usize> {
    let width = count.min(BLOCK + 2 * reach);
    let first = block.start.saturating_sub(reach).min(count - width);
    first..first + width
}

/// The absolute successive differences of `series`, where both terms are known.
pub(crate) fn steps(series: &[Option<f64>]) -> Vec<f64> {
    series.windows(2).filter_map(|two| Some((two[1]? - two[0]?).abs())).collect()
}
