//! The names and codes of sleep stages, and how marked stages become a hypnogram.

use stillbeat_core::{Annotation, Hypnogram, Stage};

use crate::draft::LONGEST_S;
use crate::error::{Problem, Result, tidy};

/// What the numbers of a hypnogram mean. In all, 0 is wake, and -2, -1, 6, 7, 8 and 9 are unscored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StageCodes {
    /// Rechtschaffen and Kales: 1 and 2 are light, 3 and 4 deep, and 5 is REM.
    Rk,
    /// AASM: 1 and 2 are light, 3 is deep, and 4 is REM.
    Aasm,
    /// 1 is REM, and 2 to 5 are stages 1 to 4 of Rechtschaffen and Kales.
    RemFirst,
}

impl StageCodes {
    pub(crate) fn stage(self, code: f64) -> Option<Stage> {
        Some(match (code as i32, self) {
            _ if code.fract() != 0.0 => return None,
            (0, _) => Stage::Wake,
            (1, Self::RemFirst) => Stage::Rem,
            (3, Self::RemFirst) => Stage::Light,
            (4 | 5, Self::RemFirst) => Stage::Deep,
            (1 | 2, _) => Stage::Light,
            (3, _) | (4, Self::Rk) => Stage::Deep,
            (4, Self::Aasm) | (5, Self::Rk) => Stage::Rem,
            (-2 | -1 | 6..=9, _) => Stage::Unscored,
            _ => return None,
        })
    }
}

/// The stage that a word such as `N2`, `Sleep stage R` or `awake` names. A bare number names none.
pub(crate) fn named(text: &str) -> Option<Stage> {
    let text: String =
        text.to_lowercase().chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c)).collect();
    let prefixed = ["sleepstage", "stage"].iter().find_map(|prefix| text.strip_prefix(prefix));
    let text = match prefixed {
        Some(rest @ ("1" | "2" | "3" | "4")) => &format!("n{rest}"),
        Some(rest) => rest,
        None => &text,
    };
    Some(match text {
        "w" | "wake" | "awake" => Stage::Wake,
        "n1" | "n2" | "s1" | "s2" | "nrem1" | "nrem2" | "light" | "lightsleep" => Stage::Light,
        "n3" | "n4" | "s3" | "s4" | "nrem3" | "nrem4" | "sws" | "deep" | "deepsleep" => Stage::Deep,
        "r" | "rem" | "remsleep" => Stage::Rem,
        "n" | "nrem" => Stage::Nrem,
        "s" | "sleep" | "asleep" => Stage::Sleep,
        "?" | "m" | "mt" | "movement" | "movementtime" | "unscored" | "uns" | "unknown" | "art"
        | "artefact" | "artifact" => Stage::Unscored,
        _ => return None,
    })
}

/// Lays stages, each with its onset and duration, on epochs from the first onset.
pub(crate) fn hypnogram(mut marks: Vec<(f64, f64, Stage)>) -> Result<Hypnogram> {
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    if marks.iter().all(|mark| mark.2 == Stage::Unscored) {
        return Err(Problem::NotHypnogram("a file that holds no sleep stage".into()));
    }
    let (start_s, mut stages) = (marks[0].0, Vec::new());
    for (onset_s, duration_s, stage) in marks {
        let refuse = |fault: &str| {
            Err(Problem::Invalid(format!("the stage at {} s {fault}", tidy(onset_s))))
        };
        let first = (onset_s - start_s) / Hypnogram::EPOCH_S;
        if !(onset_s.abs() < LONGEST_S && (0.0..LONGEST_S).contains(&duration_s)) {
            return refuse("lies outside any recording; times must be seconds from its start");
        }
        if (first - first.round()).abs() > 0.05 {
            return refuse("does not begin an epoch; only epochs of 30 s are read");
        }
        let first = first.round() as usize;
        if stages
            .get(first..)
            .is_some_and(|earlier: &[Stage]| earlier.iter().any(|&own| own != stage))
        {
            return refuse("contradicts another at that time; remove one");
        }
        stages.resize(first.max(stages.len()), Stage::Unscored);
        let end = first + (duration_s / Hypnogram::EPOCH_S).round().max(1.0) as usize;
        stages.resize(end.max(stages.len()), stage);
    }
    Ok(Hypnogram::new(start_s, stages))
}

/// The stages among EDF+ annotations. One without a duration lasts until the next.
pub(crate) fn of_annotations(annotations: &[Annotation]) -> Result<Hypnogram> {
    let mut staged: Vec<(&Annotation, Stage)> =
        annotations.iter().filter_map(|a| Some((a, named(&a.text)?))).collect();
    // "Movement" and "artefact" may be events within an epoch.
    staged.retain(|(a, stage)| {
        *stage != Stage::Unscored
            || a.duration_s
                .map_or(a.text.contains('?'), |s| s > 0.0 && s % Hypnogram::EPOCH_S == 0.0)
    });
    staged.sort_by(|a, b| a.0.onset_s.total_cmp(&b.0.onset_s));
    let mark = |(i, &(own, stage)): (usize, &(&Annotation, Stage))| {
        let until_next = staged.get(i + 1).map_or(0.0, |next| next.0.onset_s - own.onset_s);
        (own.onset_s, own.duration_s.filter(|&s| s > 0.0).unwrap_or(until_next), stage)
    };
    hypnogram(staged.iter().enumerate().map(mark).collect())
}

/// The stages in the first words of WFDB notes, each for the epoch in which it lies.
pub(crate) fn of_notes(notes: &[(f64, String)]) -> Result<Hypnogram> {
    let mark = |(time_s, note): &(f64, String)| {
        let stage = named(&format!("stage {}", note.split_whitespace().next()?))?;
        Some(((time_s / Hypnogram::EPOCH_S).floor() * Hypnogram::EPOCH_S, 0.0, stage))
    };
    hypnogram(notes.iter().filter_map(mark).collect())
}
