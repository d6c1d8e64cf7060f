//! Hypnograms in the XML of Compumedics Profusion and of the National Sleep Research Resource.

use std::collections::HashMap;
use std::io::Read;

use quick_xml::events::Event;
use stillbeat_core::Hypnogram;

use crate::error::{Problem, Result, excerpt};
use crate::source::{Source, text_of};
use crate::stages::{self, StageCodes, StageOptions};

const DEEPEST: usize = 32;
const MAX_BYTES: u64 = 64 << 20;

/// The text of the elements that matter.
#[derive(Default)]
struct Found {
    epoch_length: Option<String>,
    /// Profusion's, one for each epoch.
    codes: Vec<String>,
    /// The children of each `ScoredEvent`, by name.
    events: Vec<HashMap<String, String>>,
}

pub(crate) fn read(source: Source, options: &StageOptions) -> Result<Hypnogram> {
    let mut bytes = Vec::new();
    if source.decoded()?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(Problem::Invalid("the XML is past the limit of 64 MiB".into()));
    }
    let found = parse(&text_of(&bytes))?;
    let invalid = |what: &str, text: &str| {
        Problem::Invalid(format!("the {what} '{}' is not known", excerpt(text)))
    };
    let seconds = |text: Option<&String>| {
        let text = text.map_or("", String::as_str);
        text.replace(',', ".").parse::<f64>().map_err(|_| invalid("time", text))
    };
    // Both formats number the stages of Rechtschaffen and Kales. NSRR writes `Stage 2 sleep|2`.
    let stage = |text: &str| {
        let (codes, code) =
            (options.codes.unwrap_or(StageCodes::Rk), text.rsplit('|').next().unwrap_or(text));
        let stage = options.named(text).or_else(|| options.named(code));
        stage.or_else(|| codes.stage(code.parse().ok()?)).ok_or_else(|| invalid("stage", text))
    };
    let mut marks = Vec::new();
    if !found.codes.is_empty() {
        let stated_s = found.epoch_length.as_ref().map(|text| seconds(Some(text))).transpose()?;
        let epoch_s = options.epoch_s.or(stated_s).unwrap_or(Hypnogram::EPOCH_S);
        for (epoch, code) in found.codes.iter().enumerate() {
            marks.push((epoch as f64 * epoch_s, epoch_s, stage(code)?));
        }
    }
    for event in &found.events {
        if let Some(concept) = event.get("EventConcept")
            && event.get("EventType").is_some_and(|kind| kind.starts_with("Stages"))
        {
            marks.push((
                seconds(event.get("Start"))?,
                seconds(event.get("Duration"))?,
                stage(concept)?,
            ));
        }
    }
    stages::hypnogram(marks)
}

fn parse(text: &str) -> Result<Found> {
    let (mut reader, mut found) = (quick_xml::Reader::from_str(text), Found::default());
    let (mut open, mut content): (Vec<String>, String) = Default::default();
    let refuse = |fault: &str| Err(Problem::Invalid(format!("the XML {fault}")));
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) if open.len() == DEEPEST => {
                return refuse("is nested past the limit of 32");
            }
            Ok(Event::Start(element)) => {
                let name = excerpt(element.local_name().as_ref());
                found.events.extend((name == "ScoredEvent").then(HashMap::new));
                open.push(name);
                content.clear();
            }
            Ok(Event::Empty(element)) if element.local_name().as_ref() == "SleepStage" => {
                found.codes.push("?".into())
            }
            Ok(Event::Text(text)) => content += text.as_ref(),
            Ok(Event::End(_)) => {
                let (name, text) = (open.pop().unwrap_or_default(), content.trim().to_owned());
                match (open.last().map(String::as_str), name.as_str(), found.events.last_mut()) {
                    (_, "EpochLength", _) => found.epoch_length = Some(text),
                    (Some("SleepStages"), "SleepStage", _) => found.codes.push(text),
                    (Some("ScoredEvent"), _, Some(event)) => drop(event.insert(name, text)),
                    _ => {}
                }
                content.clear();
            }
            Ok(Event::DocType(text)) if text.as_ref().contains("ENTITY") => {
                return refuse("defines entities, which are never expanded");
            }
            Ok(Event::Eof) if open.is_empty() => return Ok(found),
            Ok(Event::Eof) | Err(_) => {
                return refuse(&format!(
                    "is cut off or damaged near byte {}",
                    reader.buffer_position()
                ));
            }
            Ok(_) => {}
        }
    }
}
