//! The names and codes of sleep stages, and how marked stages become a hypnogram.

use std::ops::Range;
use std::path::Path;

use stillbeat_core::{Annotation, Hypnogram, Stage};

use crate::draft::LONGEST_S;
use crate::error::{Problem, Result, excerpt, tidy};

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

/// What a hypnogram's file may not say about itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StageOptions {
    /// The scheme of its numbers.
    pub codes: Option<StageCodes>,
    /// The stage of each of its own codes or words. This goes before all else.
    pub map: Vec<(String, Stage)>,
    /// The name of the column of stages, where there are several.
    pub column: Option<String>,
    /// The length of an epoch, where neither times nor durations show it. It is 30 s otherwise.
    pub epoch_s: Option<f64>,
}

impl StageOptions {
    /// Takes the codes from `rk`, `aasm`, `rem-first`, or a map such as `0=W,1=R,2=N1,3=deep`.
    /// The error says what is wrong with the text.
    pub fn set_codes(&mut self, text: &str) -> Result<(), String> {
        let schemes = [
            ("rk", StageCodes::Rk),
            ("aasm", StageCodes::Aasm),
            ("rem-first", StageCodes::RemFirst),
        ];
        self.codes = schemes.into_iter().find(|own| own.0 == text).map(|own| own.1);
        for pair in text.split(',').filter(|_| self.codes.is_none()) {
            let entry = pair
                .split_once('=')
                .and_then(|(code, name)| Some((code.trim().into(), named(name)?)));
            self.map.push(entry.ok_or_else(|| {
                format!("the codes must be rk, aasm, rem-first or a map such as 0=W,1=R,2=N1,3=deep, and '{}' is none", excerpt(pair))
            })?);
        }
        Ok(())
    }

    pub(crate) fn named(&self, text: &str) -> Option<Stage> {
        let is_same = |code: &str| {
            code.eq_ignore_ascii_case(text.trim())
                || code.parse::<f64>().is_ok_and(|code| text.trim().parse() == Ok(code))
        };
        self.map.iter().find(|own| is_same(&own.0)).map(|own| own.1).or_else(|| named(text))
    }

    /// With the `Levels` of the BIDS sidecar beside `path`, unless the user has stated codes.
    pub(crate) fn with_sidecar_of(&self, path: &Path) -> Self {
        let mut options = self.clone();
        let is_wanted = self.codes.is_none()
            && self.map.is_empty()
            && path.to_string_lossy().ends_with("_events.tsv");
        let text = is_wanted.then(|| std::fs::read(path.with_extension("json")).ok()).flatten();
        let json: serde_json::Map<_, _> =
            text.and_then(|own| serde_json::from_slice(&own).ok()).unwrap_or_default();
        let levels = json.values().filter_map(|column| column["Levels"].as_object()).flatten();
        options.map.extend(
            levels.filter_map(|(code, meaning)| Some((code.clone(), named(meaning.as_str()?)?))),
        );
        options
    }
}

/// The stage that a word such as `N2`, `Sleep stage R` or `awake` names. A bare number names none.
fn named(text: &str) -> Option<Stage> {
    let text: String =
        text.to_lowercase().chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c)).collect();
    let prefixed = ["sleepstage", "stage", "stadium", "sleep"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix).filter(|rest| !rest.is_empty()));
    let prefixed = prefixed.map(|rest| rest.strip_suffix("sleep").unwrap_or(rest));
    let text = match prefixed {
        Some(rest @ ("1" | "2" | "3" | "4")) => &format!("n{rest}"),
        Some(rest) => rest,
        None => &text,
    };
    Some(match text {
        "w" | "s0" | "wake" | "awake" | "wach" | "wakefulness" => Stage::Wake,
        "n1" | "n2" | "s1" | "s2" | "nrem1" | "nrem2" | "light" | "lightsleep" => Stage::Light,
        "n3" | "n4" | "s3" | "s4" | "nrem3" | "nrem4" | "sws" | "deep" | "deepsleep" => Stage::Deep,
        "r" | "rem" | "remsleep" => Stage::Rem,
        "n" | "nrem" => Stage::Nrem,
        "s" | "sleep" | "asleep" => Stage::Sleep,
        "?" | "a" | "artefakt" | "bewegung" | "m" | "mt" | "movement" | "movementtime"
        | "unscored" | "uns" | "unknown" | "art" | "artefact" | "artifact" => Stage::Unscored,
        _ => return None,
    })
}

/// Lays stages, each with its onset and duration, on epochs of 30 s from the first onset. An epoch
/// gets the stage that fills most of it, and none if that is under half.
pub(crate) fn hypnogram(mut marks: Vec<(f64, f64, Stage)>) -> Result<Hypnogram> {
    const EPOCH_S: f64 = Hypnogram::EPOCH_S;
    /// Onsets may be rounded or jittery by this much.
    const SLACK_S: f64 = 1.5;
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    if marks.iter().all(|mark| mark.2 == Stage::Unscored) {
        return Err(Problem::NotHypnogram("a file that holds no sleep stage".into()));
    }
    let start_s = marks[0].0;
    let mut bouts: Vec<(Range<f64>, Stage)> = Vec::new();
    for (onset_s, duration_s, stage) in marks {
        let refuse = |fault: &str| {
            Err(Problem::Invalid(format!("the stage at {} s {fault}", tidy(onset_s))))
        };
        if !(onset_s.abs() < LONGEST_S && (0.0..LONGEST_S).contains(&duration_s)) {
            return refuse("lies outside any recording; times must be seconds from its start");
        }
        let span_s = onset_s - start_s
            ..onset_s - start_s + if duration_s > 0.0 { duration_s } else { EPOCH_S };
        match bouts.last_mut() {
            Some((last, own)) if *own == stage && span_s.start < last.end + SLACK_S => {
                last.end = last.end.max(span_s.end)
            }
            Some((last, _)) if span_s.start < last.end - SLACK_S => {
                return refuse("contradicts another at that time; remove one");
            }
            _ => bouts.push((span_s, stage)),
        }
    }
    let end_s = bouts.iter().map(|bout| bout.0.end).fold(0.0, f64::max);
    let mut best =
        vec![(EPOCH_S / 2.0 - 1e-6, Stage::Unscored); ((end_s / EPOCH_S).round() as usize).max(1)];
    for (span_s, stage) in bouts {
        let touched = (0_u32..).zip(&mut best).skip((span_s.start / EPOCH_S) as usize);
        for (from_s, best) in touched
            .map(|(at, best)| (f64::from(at) * EPOCH_S, best))
            .take_while(|own| own.0 < span_s.end)
        {
            let filled_s = span_s.end.min(from_s + EPOCH_S) - span_s.start.max(from_s);
            *best = if filled_s > best.0 { (filled_s, stage) } else { *best };
        }
    }
    Ok(Hypnogram::new(start_s, best.into_iter().map(|own| own.1).collect()))
}

/// The stages among EDF+ annotations. One without a duration lasts until the next.
pub(crate) fn of_annotations(
    annotations: &[Annotation],
    options: &StageOptions,
) -> Result<Hypnogram> {
    let mut staged: Vec<(&Annotation, Stage)> =
        annotations.iter().filter_map(|a| Some((a, options.named(&a.text)?))).collect();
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
pub(crate) fn of_notes(notes: &[(f64, String)], options: &StageOptions) -> Result<Hypnogram> {
    let epoch_s = options.epoch_s.unwrap_or(Hypnogram::EPOCH_S);
    let mark = |(time_s, note): &(f64, String)| {
        let word = note.split_whitespace().next()?;
        let stage = options.named(word).or_else(|| named(&format!("stage {word}")))?;
        Some(((time_s / epoch_s).floor() * epoch_s, epoch_s, stage))
    };
    hypnogram(notes.iter().filter_map(mark).collect())
}
