//! `cohort.csv` and `cohort.html`, made only from what the recordings' folders hold.

use std::path::Path;

use anyhow::{anyhow, bail};
use stillbeat_ingest::csv_text;
use stillbeat_night::{CAVEAT, Dated, NightSummary, Summary};
use stillbeat_report::Page;

use super::store;
use crate::output::tell;

pub(super) enum Outcome {
    Analysed(Box<Summary>),
    Failed(String),
    Skipped(String),
}

type Figure = fn(&NightSummary) -> Option<f64>;

const FIGURES: [(&str, Figure); 21] = [
    ("start_s", |night| Some(night.start_s)),
    ("time_in_bed_min", |night| Some(night.time_in_bed_min)),
    ("total_sleep_min", |night| night.total_sleep_min),
    ("efficiency_pct", |night| night.efficiency_pct),
    ("latency_min", |night| night.latency_min),
    ("wake_after_onset_min", |night| night.wake_after_onset_min),
    ("stages", |night| Some(night.stages as f64)),
    ("light_min", |night| night.stage_min.get("light").copied()),
    ("deep_min", |night| night.stage_min.get("deep").copied()),
    ("rem_min", |night| night.stage_min.get("rem").copied()),
    ("resting_heart_rate_bpm", |night| night.resting_heart_rate_bpm),
    ("heart_rate_bpm", |night| night.heart_rate_bpm),
    ("sdnn_ms", |night| night.sdnn_ms),
    ("rmssd_ms", |night| night.rmssd_ms),
    ("breathing_rate_per_min", |night| night.breathing_rate_per_min),
    ("worn_pct", |night| Some(night.coverage.worn_pct)),
    ("staged_pct", |night| Some(night.coverage.staged_pct)),
    ("heart_rate_pct", |night| Some(night.coverage.heart_rate_pct)),
    ("hrv_pct", |night| Some(night.coverage.hrv_pct)),
    ("breathing_pct", |night| Some(night.coverage.breathing_pct)),
    ("end_s", |night| Some(night.end_s)),
];

/// These follow `reason`, so that the columns before it keep their places.
const MORE_FIGURES: [(&str, Figure); 9] = [
    ("sleep_onset_s", |night| night.sleep_onset_s),
    ("sleep_end_s", |night| night.sleep_end_s),
    ("waso_min", |night| night.waso_min),
    ("rem_latency_min", |night| night.rem_latency_min),
    ("awakenings", |night| night.awakenings.map(|count| count as f64)),
    ("unscored_min", |night| night.unscored_min),
    ("sdnn_index_ms", |night| night.sdnn_index_ms),
    ("ectopic_pct", |night| night.ectopic_pct),
    ("irregular_pct", |night| night.irregular_pct),
];

pub(super) fn read(out: &Path, ids: &[String]) -> anyhow::Result<Vec<(String, Outcome)>> {
    let outcome = |id: &String| {
        let folder = store::cohort_folder(out, id);
        let reason = |name: &str| {
            std::fs::read_to_string(folder.join(name)).ok().map(|text| text.trim_end().to_string())
        };
        let outcome = match reason(store::FAILED)
            .map(Outcome::Failed)
            .or_else(|| reason(store::SKIPPED).map(Outcome::Skipped))
        {
            Some(outcome) => outcome,
            None => Outcome::Analysed(
                store::finished(&folder)?
                    .ok_or_else(|| {
                        anyhow!("{}: its results are missing; run analyze again", folder.display())
                    })?
                    .into(),
            ),
        };
        Ok((id.clone(), outcome))
    };
    ids.iter().map(outcome).collect()
}

/// One row a night, and one for each recording that has none.
pub(super) fn write(out: &Path, outcomes: &[(String, Outcome)]) -> anyhow::Result<()> {
    let names = ["file", "night", "status", "start"]
        .into_iter()
        .chain(FIGURES.map(|figure| figure.0))
        .chain(["reason"])
        .chain(MORE_FIGURES.map(|figure| figure.0))
        .chain(["flags", "rests", "sleep_in_rests_min"]);
    let header: Vec<String> = names.map(Into::into).collect();
    let (mut rows, mut links): (Vec<Vec<String>>, Vec<Option<String>>) = (Vec::new(), Vec::new());
    let mut page = Page::new("Cohort");
    page.paragraph(CAVEAT);
    for (id, outcome) in outcomes {
        let mut add = |status: &str, night: Option<(usize, &Dated<NightSummary>)>, reason: &str| {
            let start = [
                id.clone(),
                night.map(|night| night.0.to_string()).unwrap_or_default(),
                status.into(),
                night.and_then(|night| night.1.start.clone()).unwrap_or_default(),
            ];
            let cell = |figure: (&str, Figure)| {
                night
                    .and_then(|night| figure.1(&night.1.figures))
                    .map(|value| value.to_string())
                    .unwrap_or_default()
            };
            let flags = night.map(|night| night.1.figures.flags.join(" ")).unwrap_or_default();
            let cells = start.into_iter().chain(FIGURES.map(cell)).chain([reason.into()]);
            rows.push(
                cells.chain(MORE_FIGURES.map(cell)).chain([flags]).chain(rests(outcome)).collect(),
            );
            links.push(
                matches!(outcome, Outcome::Analysed(_))
                    .then(|| format!("recordings/{id}/{}", store::REPORT)),
            );
        };
        match outcome {
            Outcome::Analysed(summary) if summary.nights.is_empty() => {
                add("no night", None, "no time in bed was found")
            }
            Outcome::Analysed(summary) => (1..).zip(&summary.nights).for_each(|night| {
                add("ok", Some(night), night.1.figures.stages_note.as_deref().unwrap_or_default())
            }),
            Outcome::Failed(reason) => {
                add("failed", None, reason);
                page.notice(&format!("{id} failed: {reason}"));
            }
            Outcome::Skipped(reason) => page.paragraph(&format!("{id} was skipped: {reason}.")),
        }
    }
    page.paragraph("The percentages from worn_pct on say how much of each time in bed the figures rest on. sdnn_ms is the SDNN of 30 s, and sdnn_index_ms that of five minutes. Each name leads to its report.");
    page.linked_table(&header, &rows, &links);
    let line = |cells: &Vec<String>| {
        cells.iter().map(|cell| csv_text(cell)).collect::<Vec<String>>().join(",") + "\n"
    };
    let csv: String = [&header].into_iter().chain(&rows).map(line).collect();
    store::write(out, &[("cohort.html", page.html().into()), ("cohort.csv", csv.into())])?;
    tell("note", &format!("{} is written", out.join("cohort.html").display()));
    Ok(())
}

/// The number of a recording's rests that are no night, and their sleep.
fn rests(outcome: &Outcome) -> [String; 2] {
    let Outcome::Analysed(summary) = outcome else { return Default::default() };
    let sleep_min = summary.rests.iter().fold(0.0, |sum, rest| sum + rest.figures.total_sleep_min);
    [summary.rests.len().to_string(), sleep_min.to_string()]
}

/// Lists each failure, and is an error if there is one.
pub(super) fn verdict(outcomes: &[(String, Outcome)]) -> anyhow::Result<()> {
    let failures: Vec<String> = outcomes
        .iter()
        .filter_map(|(id, outcome)| {
            if let Outcome::Failed(reason) = outcome {
                Some(format!("{id}: {reason}"))
            } else {
                None
            }
        })
        .collect();
    failures.iter().for_each(|failure| tell("failed", failure));
    if !failures.is_empty() {
        bail!("{} of {} files failed; the others are done", failures.len(), outcomes.len());
    }
    Ok(())
}
