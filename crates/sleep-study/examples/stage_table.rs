//! A stager as a program of its own, for the race against scikit-learn.
//!
//! `stage_table` prints the epochs of the simulated cohort as CSV: `held_out`, `stage` and each
//! feature. `stage_table STAGER FILE` learns from such a table, and prints the stage of each epoch
//! that is held out.

use std::error::Error;

use stillbeat_core::{Example, Features, Parameters, Resolution, Stage};
use stillbeat_datasets::{Cohort, Manifest};

const FOUR: Resolution = Resolution::Four;

fn print_table() -> Result<(), Box<dyn Error>> {
    let manifest = Manifest::bundled().into_iter().find(|set| set.name == "simulated-patch");
    let cohort = Cohort::open(manifest.ok_or("no simulated-patch")?, ".".as_ref())?;
    for (person, entry) in cohort.entries().iter().enumerate() {
        let case = cohort.load_night(entry)?;
        let features = stillbeat_sleep_features::epoch_features(&case.night)?;
        if person == 0 {
            println!(
                "held_out,stage,{}",
                Vec::from_iter(features.iter().map(|own| own.0)).join(",")
            );
        }
        for (epoch, &stage) in case.hypnogram.stages.iter().enumerate() {
            let row: Vec<f32> = features.iter().map(|column| column.2[epoch]).collect();
            if let Some(class) = FOUR.class_of(stage).filter(|_| !row.iter().any(|x| x.is_nan())) {
                let cells = Vec::from_iter(row.iter().map(f32::to_string)).join(",");
                println!("{},{class},{cells}", u8::from(person == 0));
            }
        }
    }
    Ok(())
}

fn stage(name: &str, path: &str) -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(path)?;
    let names: Vec<&str> = text.lines().next().unwrap_or_default().split(',').collect();
    let parse = |line: &str| line.split(',').map(str::parse).collect::<Result<Vec<f32>, _>>();
    let rows = text.lines().skip(1).map(parse).collect::<Result<Vec<_>, _>>()?;
    if names.len() < 3 || rows.iter().any(|row| row.len() != names.len()) {
        return Err(format!("{path} is not a table that this program printed").into());
    }
    let (test, train): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row[0] == 1.0);
    let features = |rows: &[&Vec<f32>]| {
        let mut features = Features::new(rows.len());
        (2..names.len())
            .for_each(|i| features.push(names[i], rows.iter().map(|row| row[i]).collect()));
        features
    };
    let label = |row: &&Vec<f32>| *FOUR.stages().get(row[1] as usize).unwrap_or(&Stage::Unscored);
    let stages: Vec<Stage> = train.iter().map(label).collect();
    let stager = stillbeat_sleep_stagers::find(&stillbeat_sleep_stagers::all(), name)?
        .build(&Parameters::default())?;
    let model = stager.train(&[Example::new(&features(&train), &stages)], FOUR)?;
    for stage in model.predict(&features(&test))?.stages {
        println!("{}", FOUR.class_of(stage).ok_or("an epoch got no stage")?);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [] => print_table(),
        [name, path] => stage(name, path),
        _ => Err("usage: stage_table [STAGER FILE]".into()),
    }
}
