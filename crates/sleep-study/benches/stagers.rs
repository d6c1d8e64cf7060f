//! One fold of every stager: it describes four simulated nights of six hours, learns four stages
//! (or all that it can) from three of them, and stages the other.

use criterion::{Criterion, SamplingMode};
use stillbeat_core::{Example, Parameters, Resolution, StageError, Stager, Staging};
use stillbeat_datasets::{Cohort, Manifest, SleepCase};

/// A network's time is in proportion to its steps, and all of them would take minutes.
const STEPS: &str = "steps=2";

fn fold(stager: &dyn Stager, nights: &[SleepCase]) -> Result<Staging, StageError> {
    let described = nights.iter().map(|case| stager.describe(&case.night));
    let features = described.collect::<Result<Vec<_>, _>>()?;
    let examples: Vec<Example<'_>> = features
        .iter()
        .zip(nights)
        .map(|(own, case)| Example::new(own, &case.hypnogram.stages))
        .collect();
    let model = match stager.train(&examples[1..], Resolution::Four) {
        Err(StageError::Resolution { .. }) => stager.train(&examples[1..], Resolution::Two),
        model => model,
    };
    model?.predict(&features[0])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let manifest = Manifest::bundled().into_iter().find(|set| set.name == "simulated-patch");
    let cohort = Cohort::open(manifest.ok_or("no simulated-patch")?, ".".as_ref())?;
    let loaded = cohort.entries()[..4].iter().map(|entry| cohort.load_night(entry));
    let nights = loaded.collect::<Result<Vec<_>, _>>()?;
    let mut group = criterion.benchmark_group("fold");
    group.sampling_mode(SamplingMode::Flat);
    let variants = stillbeat_sleep_stagers::variants();
    for entry in stillbeat_sleep_stagers::all() {
        if stillbeat_sleep_stagers::find(&variants, entry.info().name).is_ok() {
            continue;
        }
        let (stager, name) = match entry.build(&Parameters::parse(&[STEPS.into()])?) {
            Ok(network) => (network, format!("{} {STEPS}", entry.info().name)),
            Err(_) => (entry.build(&Parameters::default())?, entry.info().name.into()),
        };
        group.bench_function(name, |bencher| {
            bencher.iter(|| fold(&*stager, &nights).expect("the nights are sound"))
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
