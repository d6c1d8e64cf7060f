//! What every detector must do, on every sensor that it claims. `docs/adding-a-method.md` lists
//! the rules. They judge conduct, and leave accuracy to the studies.
//!
//! ```
//! use stillbeat_core::DetectorEntry;
//!
//! stillbeat_conformance::assert_conforms(&DetectorEntry::of::<stillbeat_bcg_lydon::Lydon>());
//! ```

mod case;
mod rules;

use std::panic::{AssertUnwindSafe, catch_unwind};

use stillbeat_core::DetectorEntry;

use crate::case::Case;
use crate::rules::RULES;

/// Runs the detector at its defaults on simulated and damaged signals.
///
/// # Panics
///
/// If it breaks a rule. The message names each one that is broken, and how.
#[track_caller]
pub fn assert_conforms(entry: &DetectorEntry) {
    let info = entry.info();
    assert!(!info.sensors.is_empty(), "{} claims no sensor", info.name);
    let mut broken = String::new();
    for &sensor in info.sensors {
        let case = Case::new(entry, sensor);
        for (rule, check) in RULES {
            let verdict = catch_unwind(AssertUnwindSafe(|| check(&case)));
            if let Err(fault) = verdict.unwrap_or_else(|_| Err("it panicked".into())) {
                broken += &format!("\n  on {sensor} signals, {rule}: {fault}");
            }
        }
    }
    assert!(broken.is_empty(), "{} breaks these rules:{broken}", info.name);
}
