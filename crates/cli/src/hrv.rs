//! `stillbeat hrv`.

use std::ops::Range;
use std::path::PathBuf;

use stillbeat_core::{Parameters, Recording};
use stillbeat_hrv::{BandPowers, Classified, Window, Withheld};

use crate::detect::{Choice, Method};
use crate::output::{Cell, print, tell};
use crate::source::{Hints, Source};

const HEADER: &str = "start_s,end_s,rhythm,ectopic_pct,heart_rate_bpm,sdnn_ms,rmssd_ms,pnn50_pct,vlf_ms2,lf_ms2,hf_ms2,lf_hf,sd1_ms,sd2_ms";
/// A band's power is given only for a window of at least this length. The Task Force asks for
/// one minute for HF and two for LF, and defines VLF on five.
const FOR_HF_S: f64 = 60.0;
const FOR_LF_S: f64 = 120.0;
const FOR_VLF_S: f64 = 300.0;
/// A window that the recording's end cuts by less than this share still counts as whole.
const SLACK: f64 = 0.02;
/// Beats that span more have a wrong clock or unit, and would print little but empty rows.
const LONGEST_DAYS: f64 = 400.0;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["file", "beats"]))]
pub(crate) struct Arguments {
    /// A wrist, chest, bed or ECG recording; beats are judged by their timing and shape
    file: Option<PathBuf>,
    /// Beat times in seconds or RR intervals, which are judged by their timing alone
    #[arg(long, value_name = "FILE", conflicts_with_all = ["Hints", "method", "words"])]
    beats: Option<PathBuf>,
    /// The length of a window
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = window_length, allow_negative_numbers = true)]
    window: f64,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    hints: Hints,
}

fn window_length(text: &str) -> Result<f64, &'static str> {
    let length_s = text.parse().ok().filter(|length_s: &f64| (10.0..=1e6).contains(length_s));
    length_s.ok_or("it must be a number of seconds from 10 to 1000000")
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let Some(file) = &arguments.file else {
        let path = arguments.beats.clone().unwrap_or_default();
        let beats = arguments.hints.beats(&path)?.content;
        let [first_s, last_s] = [beats.first(), beats.last()].map(|b| b.map_or(0.0, |b| b.time_s));
        let spans = windows(first_s..last_s.next_up(), arguments.window)
            .map_err(|cause| anyhow::anyhow!("{}: {cause}", path.display()))?;
        return print_windows(&Classified::by_timing(&beats), &spans, None);
    };
    let choice = arguments.method.choice()?;
    let source = Source { file: file.clone(), hints: arguments.hints.clone() };
    let recording = source.read()?;
    let spans = windows(0.0..recording.duration_s(), arguments.window)
        .map_err(|cause| source.blame(cause))?;
    print_windows(&classify(&recording, &source, choice)?, &spans, source.clock(&recording))
}

/// With no method or setting given, the beats are those that `analyze` takes.
fn classify(recording: &Recording, source: &Source, choice: Choice) -> anyhow::Result<Classified> {
    if !matches!(&choice, Choice::Default(settings) if *settings == Parameters::default()) {
        return choice.run(recording, source, |detector, input| {
            Ok(Classified::with_waveform(&detector.detect(input)?, input))
        });
    }
    let channels = source.channels(recording)?;
    let (classified, warnings) =
        stillbeat_night::classified_beats(&channels).map_err(|error| source.blame(error))?;
    channels.warnings().iter().chain(&warnings).for_each(|warning| source.warn(warning));
    Ok(classified)
}

/// The windows over `span_s`, which begin at multiples of `length_s`. The last ends with the
/// data, and is left out if it is under half as long as the others.
fn windows(span_s: Range<f64>, length_s: f64) -> Result<Vec<Range<f64>>, String> {
    let days = (span_s.end - span_s.start) / 86_400.0;
    if days > LONGEST_DAYS {
        return Err(format!("it spans {days:.0} days; check that its times are in seconds"));
    }
    let first = (span_s.start / length_s).floor();
    let count = (span_s.end / length_s - first).round().max(1.0);
    let window = |number: usize| {
        let start_s = (first + number as f64) * length_s;
        let is_whole = span_s.end > start_s + (1.0 - SLACK) * length_s;
        start_s..if is_whole { start_s + length_s } else { span_s.end }
    };
    Ok((0..count as usize).map(window).collect())
}

fn print_windows(
    beats: &Classified,
    spans: &[Range<f64>],
    clock: Option<&Recording>,
) -> anyhow::Result<()> {
    let windows: Vec<Window> = spans.iter().map(|span_s| beats.window(span_s.clone())).collect();
    for why in [Withheld::Irregular, Withheld::Ectopy, Withheld::FewBeats] {
        let count = windows.iter().filter(|window| window.withheld == Some(why)).count();
        if count > 0 {
            tell("note", &format!("{count} of {} windows have no HRV: {why}", windows.len()));
        }
    }
    print(|out| {
        writeln!(out, "{HEADER}{}", if clock.is_some() { ",clock_time" } else { "" })?;
        for (span_s, window) in spans.iter().zip(&windows) {
            let [start_s, end_s] = [span_s.start, span_s.end].map(|s| (1e3 * s).round() / 1e3);
            let rhythm = window.rhythm.map(|rhythm| rhythm.to_string()).unwrap_or_default();
            write!(out, "{start_s},{end_s},{rhythm}")?;
            for value in figures(window, beats.band_powers(span_s.clone()), end_s - start_s) {
                write!(out, ",{}", Cell(value))?;
            }
            if let Some(clock) = clock {
                write!(out, ",{}", clock.clock_text(start_s).unwrap_or_default())?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}

/// The columns after `rhythm`.
fn figures(window: &Window, powers: Option<BandPowers>, length_s: f64) -> [Option<f64>; 11] {
    let powers_from = |least_s: f64| powers.filter(|_| length_s > least_s - 1e-3);
    [
        window.ectopic_pct,
        window.heart_rate_bpm,
        window.sdnn_ms,
        window.rmssd_ms,
        window.pnn50_pct,
        powers_from(FOR_VLF_S).map(|powers| powers.vlf_ms2),
        powers_from(FOR_LF_S).map(|powers| powers.lf_ms2),
        powers_from(FOR_HF_S).map(|powers| powers.hf_ms2),
        powers_from(FOR_LF_S).and_then(|powers| powers.lf_hf()),
        window.sd1_ms,
        window.sd2_ms,
    ]
}
