//! Tests one model on each kind of input that a night allows, and with gaps in the heart rate.

use std::collections::BTreeMap;

use stillbeat_core::{Features, Hypnogram, Resolution, Stage, StageError, StageModel};
use stillbeat_dsp::stats::mean;
use stillbeat_metrics::{Confusion, ratio_interval};
use stillbeat_sleep_boosted::{Model, Source, with_heart_gaps, with_sources};

use crate::HarnessError;
use crate::analysis::Section;
use crate::table::{Row, Table};

const COVERAGES: [f64; 5] = [1.0, 0.6, 0.4, 0.3, 0.0];
/// Twenty minutes.
const GAP_EPOCHS: usize = 40;
/// Each night is tested with this many different sets of gaps.
const DRAWS: u64 = 3;

/// Each kind of input: its name, the sources that a night needs for it, and those that it uses too.
const INPUTS: [(&str, &[Source], &[Source]); 4] = [
    ("beats", &[Source::Beats, Source::Rate], &[]),
    ("heart rate", &[Source::Rate], &[]),
    ("movement", &[Source::Movement], &[Source::Axes]),
    ("both", &[Source::Movement, Source::Rate], &[Source::Axes, Source::Beats]),
];

/// What the model is given, by its position in [`INPUTS`] or [`COVERAGES`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Condition {
    Input(usize),
    Coverage(usize),
}

/// A night's pairs of true and predicted stages.
pub(super) type Tested = BTreeMap<(Condition, Resolution), Vec<(Stage, Stage)>>;
/// Each night with its person's name.
type Nights<'a> = [(&'a str, &'a Tested)];

pub(super) fn test(
    model: &Model,
    features: &Features,
    truth: &[Stage],
    seed: u64,
) -> Result<Tested, StageError> {
    let mut tested = Tested::new();
    let mut add = |condition: Condition, given: &Features, finest: Resolution| {
        let staging = model.predict(given)?;
        for resolution in Resolution::ALL.into_iter().filter(|&own| own <= finest) {
            let pairs = truth.iter().copied().zip(model.merge(&staging, resolution)?.stages);
            let scored = pairs.filter(|pair| resolution.class_of(pair.0).is_some());
            tested.entry((condition, resolution)).or_default().extend(scored);
        }
        Ok::<(), StageError>(())
    };
    let has = |source: &Source| features.iter().any(|column| Source::of(column.0) == Some(*source));
    for (index, (_, needed, spare)) in
        INPUTS.iter().enumerate().filter(|kind| kind.1.1.iter().all(has))
    {
        // Without a pulse the program gives only sleep and wake.
        let finest =
            if needed.contains(&Source::Rate) { model.resolution() } else { Resolution::Two };
        add(Condition::Input(index), &with_sources(features, &[*needed, *spare].concat()), finest)?;
    }
    // With no movement to fall back on, an epoch in a gap has no stage at all.
    let can_have_gaps = has(&Source::Movement) && has(&Source::Rate);
    for (index, &coverage) in COVERAGES.iter().enumerate() {
        let is_whole = if has(&Source::Rate) { coverage == 1.0 } else { coverage == 0.0 };
        for draw in 0..if can_have_gaps { DRAWS } else { is_whole.into() } {
            let gapped = with_heart_gaps(features, coverage, GAP_EPOCHS, DRAWS * seed + draw);
            add(Condition::Coverage(index), &gapped, model.resolution())?;
        }
    }
    Ok(tested)
}

/// Each person's confusion matrix, with their number of nights.
fn people(
    nights: &Nights<'_>,
    condition: Condition,
    resolution: Resolution,
) -> Vec<(Confusion, usize)> {
    let mut people: BTreeMap<&str, Vec<&[(Stage, Stage)]>> = BTreeMap::new();
    for (person, tested) in nights {
        if let Some(pairs) = tested.get(&(condition, resolution)) {
            people.entry(person).or_default().push(pairs);
        }
    }
    people.values().map(|own| (Confusion::of(resolution, own.concat()), own.len())).collect()
}

/// Adds the mean of `values` as the column `name`, and its 95% bootstrap interval.
fn with_interval(row: Row, name: &str, values: &[f64], decimals: usize) -> Row {
    let terms: Vec<(f64, f64)> = values.iter().map(|&value| (value, 1.0)).collect();
    let (low, high) = ratio_interval(&terms, 0).unzip();
    row.number(name, mean(values), decimals).number(&format!("{name}_low"), low, decimals).number(
        &format!("{name}_high"),
        high,
        decimals,
    )
}

fn kappas(people: &[(Confusion, usize)]) -> Vec<f64> {
    people.iter().filter_map(|person| person.0.kappa()).collect()
}

fn input_row(nights: &Nights<'_>, index: usize) -> Option<Row> {
    let all = Resolution::ALL.map(|resolution| people(nights, Condition::Input(index), resolution));
    // At the most stages given, which is what the program prints.
    let (resolution, finest) = Resolution::ALL.iter().zip(&all).rfind(|own| !own.1.is_empty())?;
    let error_min = |(confusion, nights): &(Confusion, usize)| {
        let called_wake =
            resolution.stages().iter().map(|&truth| confusion.count(truth, Stage::Wake));
        let epochs = confusion.support(Stage::Wake) as f64 - called_wake.sum::<usize>() as f64;
        epochs * Hypnogram::EPOCH_S / 60.0 / *nights as f64
    };
    let errors: Vec<f64> = finest.iter().map(error_min).collect();
    let mut row = Row::of("boosted").text("input", INPUTS[index].0);
    for (resolution, people) in Resolution::ALL.iter().zip(&all) {
        row = with_interval(row, &format!("kappa_{}", resolution.count()), &kappas(people), 2);
    }
    let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
    Some(with_interval(row, "sleep_error_min", &errors, 0).number(
        "absolute_error_min",
        mean(&sizes),
        0,
    ))
}

fn coverage_row(nights: &Nights<'_>, index: usize, resolution: Resolution) -> Option<Row> {
    let people = Some(people(nights, Condition::Coverage(index), resolution))
        .filter(|all| !all.is_empty())?;
    let accuracies: Vec<f64> = people.iter().filter_map(|own| own.0.balanced_accuracy()).collect();
    let row = Row::of("boosted")
        .number("heart_coverage_pct", 100.0 * COVERAGES[index], 0)
        .count("stages", resolution.count());
    Some(with_interval(row, "kappa", &kappas(&people), 3).number(
        "balanced_accuracy",
        mean(&accuracies),
        3,
    ))
}

/// `training` is a sentence on what the models learnt from.
pub(super) fn sections(nights: &Nights<'_>, training: &str) -> Result<Vec<Section>, HarnessError> {
    let inputs: Vec<Row> = (0..INPUTS.len()).filter_map(|index| input_row(nights, index)).collect();
    let coverages: Vec<Row> = (0..COVERAGES.len())
        .flat_map(|index| Resolution::ALL.map(|resolution| coverage_row(nights, index, resolution)))
        .flatten()
        .collect();
    let of_inputs = format!(
        "{training} Kappa is for 2, 3 and 4 stages. The error of total sleep time is predicted less true, \
         at the most stages given. Where there are beats, the heart rate is their 5 s averages."
    );
    let of_gaps = format!(
        "{training} The heart rate is removed in random stretches of 20 minutes, {DRAWS} times a night."
    );
    Ok(vec![
        Section::new("Each kind of input", of_inputs).table(Table::new("inputs", &inputs)?),
        Section::new("Summary", of_gaps).table(Table::new("summary", &coverages)?),
    ])
}
