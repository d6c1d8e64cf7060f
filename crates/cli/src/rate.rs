//! `stillbeat rate`.

use crate::detect::Method;
use crate::output::{Cell, print};
use crate::source::Source;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    method: Method,
}

pub(crate) fn run(Arguments { source, method }: &Arguments) -> anyhow::Result<()> {
    let choice = method.choice()?;
    let recording = source.read()?;
    let windows = choice.run(&recording, source, |detector, input| detector.rates(input))?;
    let clock = source.clock(&recording);
    print(|out| {
        writeln!(
            out,
            "start_s,end_s,rate_bpm,quality{}",
            if clock.is_some() { ",clock_time" } else { "" }
        )?;
        windows.iter().try_for_each(|window| {
            write!(
                out,
                "{:.0},{:.0},{},{}",
                window.start_s,
                window.end_s,
                Cell(window.rate_bpm),
                Cell(window.quality)
            )?;
            clock.map_or(Ok(()), |clock| {
                write!(out, ",{}", clock.clock_text(window.start_s).unwrap_or_default())
            })?;
            writeln!(out)
        })
    })
}
