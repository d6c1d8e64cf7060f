//! `stillbeat beats`.

use crate::detect::Method;
use crate::output::print_beats;
use crate::source::Source;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    method: Method,
    /// Also write the beats as a WFDB annotation file, such as night.qrs
    #[arg(long, value_name = "FILE")]
    wfdb: Option<std::path::PathBuf>,
}

pub(crate) fn run(Arguments { source, method, wfdb }: &Arguments) -> anyhow::Result<()> {
    let choice = method.choice()?;
    wfdb.iter().try_for_each(|out| source.protect_from_annotations(out))?;
    let recording = source.read()?;
    let (beats, _) = choice.detect(&recording, source)?;
    if beats.intervals().is_empty() {
        source.warn("the method vouches for no interval; the signal may hold no pulse, or be flat, too noisy or in another unit");
    }
    if let Some(out) = wfdb {
        // Beside a WFDB record, other programs expect its own sample numbers.
        let rates = recording.signals.iter().map(|signal| signal.rate_hz());
        let own_hz = rates.reduce(f64::min).filter(|_| recording.format.starts_with("WFDB"));
        stillbeat_ingest::write_annotations(out, &beats, own_hz.unwrap_or(1000.0))?;
    }
    print_beats(&beats, source.clock(&recording))
}
