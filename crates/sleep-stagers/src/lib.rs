//! The one list of sleep stagers. The harness knows them only through it.
//!
//! `cnn` and `lstm` are in the list only with the feature `neural`.
//!
//! ```
//! let stagers = stillbeat_sleep_stagers::all();
//! assert_eq!(stillbeat_sleep_stagers::find(&stagers, "svm")?.info().name, "svm");
//! # Ok::<(), stillbeat_sleep_stagers::UnknownStager>(())
//! ```

use stillbeat_core::StagerEntry;

/// The stagers that need the feature `neural`.
const NEURAL: [&str; 2] = ["cnn", "lstm"];

/// The stager of a crate, with the digest of its code that the build script took.
macro_rules! entry {
    ($package:ident :: $stager:ident) => {
        StagerEntry::of::<$package::$stager>()
            .with_code_version(option_env!(concat!("CODE_OF_", stringify!($package))))
    };
}

/// Every stager: the paper's in the order of its table, Stillbeat's own, the baselines, and [`variants`].
pub fn all() -> Vec<StagerEntry> {
    let methods = vec![
        // One to a line, so that adding a stager is adding a line.
        entry!(stillbeat_sleep_bagging::Bagging),
        entry!(stillbeat_sleep_svm::Svm),
        #[cfg(feature = "neural")]
        entry!(stillbeat_sleep_neural::Cnn),
        entry!(stillbeat_sleep_hmm::Hmm),
        #[cfg(feature = "neural")]
        entry!(stillbeat_sleep_neural::Lstm),
        entry!(stillbeat_sleep_boosted::Boosted),
        entry!(stillbeat_sleep_baselines::Clock),
        entry!(stillbeat_sleep_baselines::ColeKripke),
        entry!(stillbeat_sleep_baselines::Sadeh),
        entry!(stillbeat_van_hees::VanHees),
    ];
    [methods, variants()].concat()
}

/// The paper's stagers on the inputs of `boosted`. At their defaults they train for hours, so a
/// study runs them only by name.
pub fn variants() -> Vec<StagerEntry> {
    vec![
        entry!(stillbeat_sleep_bagging::BaggingContext),
        entry!(stillbeat_sleep_svm::SvmContext),
        entry!(stillbeat_sleep_hmm::HmmContext),
    ]
}

/// A name that no stager of this build has.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum UnknownStager {
    #[error("there is no stager '{name}'; the stagers are: {choices}")]
    Name { name: String, choices: String },
    #[error(
        "the stager '{0}' needs the neural library, which this build leaves out; run the study \
         with `cargo xtask reproduce`, or build with `--features neural`"
    )]
    NotBuilt(String),
}

/// The stager called `name` among `stagers`.
pub fn find<'a>(stagers: &'a [StagerEntry], name: &str) -> Result<&'a StagerEntry, UnknownStager> {
    stagers.iter().find(|entry| entry.info().name == name).ok_or_else(|| {
        if NEURAL.contains(&name) {
            return UnknownStager::NotBuilt(name.into());
        }
        let choices = stagers.iter().map(|entry| entry.info().name).collect::<Vec<_>>().join(", ");
        UnknownStager::Name { name: name.into(), choices }
    })
}
