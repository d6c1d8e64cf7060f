//! Stillbeat's harness, with one detector and one stager that Stillbeat does not know.
//!
//! ```sh
//! cargo run --release -- ecg            # a bundled study, with `slope` in it
//! cargo run --release -- stages.toml    # a study of this crate's own, with `centroid` in it
//! ```

mod centroid;
mod slope;

use stillbeat_core::{DetectorEntry, StagerEntry};

fn main() -> std::process::ExitCode {
    stillbeat_harness::reproduce_with(
        &[DetectorEntry::of::<slope::Slope>()],
        &[StagerEntry::of::<centroid::Centroid>()],
    )
}
