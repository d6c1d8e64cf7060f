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

use stillbeat_core::DetectorEntry;

use crate::case::Case;
use crate::rules::{RULES, unless_it_panics};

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
        for (index, (rule, check)) in RULES.iter().enumerate() {
            if let Err(fault) = unless_it_panics(|| check(&case)) {
                broken += &format!("\n  on {sensor} signals, {rule}: {fault}");
                // What is wrong on a clear signal would be reported again under every other rule.
                if index == 0 {
                    break;
                }
            }
        }
    }
    assert!(broken.is_empty(), "{} breaks these rules:{broken}", info.name);
}
