//! One study's results on one data set, and the files that hold them.

use std::path::Path;

use stillbeat_datasets::{Cohort, is_plain_name};
use stillbeat_ingest::write_atomically;
use stillbeat_report::{Page, Plot, markdown_table, markdown_text};

use crate::analysis::{self, Figure, Section};
use crate::provenance::{self, Provenance};
use crate::table::{Origin, Table};
use crate::trials::Trials;
use crate::{HarnessError, check};

/// Differs on every run, so it is neither committed nor checked.
pub(crate) const TIMINGS: &str = "timings.csv";
/// Holds what shows single beats of a data set whose excerpts may not be passed on.
pub(crate) const CLOSE_UPS: &str = "close-ups";

/// The tables and figures of one study on one data set.
pub struct Results {
    title: String,
    introduction: Vec<String>,
    origin: Origin,
    share_excerpts: bool,
    tolerance: f64,
    sections: Vec<Section>,
    timings: Table,
    print_timings: bool,
    attachments: Vec<(String, Vec<u8>)>,
    problems: Vec<String>,
    provenance: Provenance,
}

/// What a study of any kind found.
pub(crate) struct Findings {
    pub(crate) title: String,
    pub(crate) description: String,
    pub(crate) people: usize,
    pub(crate) tolerance: f64,
    pub(crate) sections: Vec<Section>,
    pub(crate) timings: Table,
    /// Names and contents of files that are no tables to read, and are not checked.
    pub(crate) attachments: Vec<(String, Vec<u8>)>,
    pub(crate) problems: Vec<String>,
    pub(crate) provenance: Provenance,
}

impl Results {
    pub(crate) fn of(trials: &Trials<'_>) -> Result<Self, HarnessError> {
        let study = trials.study;
        let findings = Findings {
            title: study.file.title.clone().unwrap_or_else(|| study.name().into()),
            description: study.file.description.clone(),
            people: trials.cohort.people(),
            tolerance: study.file.tolerance,
            sections: analysis::sections(trials)?,
            timings: analysis::timings(trials)?,
            attachments: Vec::new(),
            problems: problems(trials),
            provenance: Provenance::of(trials),
        };
        let print_timings = study.measures(analysis::Metric::RunTime);
        Ok(Self { print_timings, ..Self::new(trials.cohort, findings) })
    }

    pub(crate) fn new(cohort: &Cohort, findings: Findings) -> Self {
        let manifest = cohort.manifest();
        let facts = [
            ("Source", &manifest.source),
            ("Terms", &manifest.terms),
            ("Credit", &manifest.credit),
        ];
        let facts = facts
            .iter()
            .filter(|fact| !fact.1.is_empty())
            .map(|(name, text)| format!("{name}: {text}"));
        let mut introduction = vec![findings.description, manifest.description.clone()];
        introduction.extend(facts);
        introduction.retain(|paragraph| !paragraph.is_empty());
        Self {
            title: findings.title,
            introduction,
            origin: Origin::of(cohort, findings.people),
            share_excerpts: manifest.share_excerpts,
            tolerance: findings.tolerance,
            sections: findings.sections,
            timings: findings.timings,
            print_timings: false,
            attachments: findings.attachments,
            problems: findings.problems,
            provenance: findings.provenance,
        }
    }

    /// Each failure of a method, and each warning about a file.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// The main tables as Markdown. Those with a row for each person or recording are left out
    /// unless they are short.
    pub fn markdown(&self) -> String {
        let mut text =
            format!("# {}: {}\n", markdown_text(&self.title), markdown_text(&self.caption()));
        for section in &self.sections {
            for table in section.tables.iter().filter(|table| !table.detailed) {
                text += &format!(
                    "\n## {} ({}.csv)\n\n{}",
                    section.title,
                    table.name,
                    markdown_table(&table.header(), &table.rows())
                );
            }
        }
        if self.print_timings {
            text += &format!(
                "\n## Run time on this machine ({TIMINGS})\n\n{}",
                markdown_table(&self.timings.header(), &self.timings.rows())
            );
        }
        text
    }

    /// Writes every file into `folder`, each atomically. Of the files already there, only those
    /// that an earlier run wrote and this one does not are removed.
    pub fn write(&self, folder: &Path) -> Result<(), HarnessError> {
        let earlier = Provenance::read(folder)?.map(|record| record.files).unwrap_or_default();
        let files = self.files()?;
        for (name, bytes) in &files {
            let path = folder.join(name);
            path.parent()
                .map_or(Ok(()), std::fs::create_dir_all)
                .map_err(|error| HarnessError::at(&path, error))?;
            write_atomically(&path, bytes)?;
        }
        let stale = |name: &&String| {
            name.split('/').all(is_plain_name) && files.iter().all(|file| file.0 != **name)
        };
        for path in
            earlier.iter().filter(stale).map(|name| folder.join(name)).filter(|path| path.is_file())
        {
            std::fs::remove_file(&path).map_err(|error| HarnessError::at(&path, error))?;
        }
        Ok(())
    }

    /// How the results stored in `folder` differ from these, beyond the study's tolerance.
    pub fn differences(&self, folder: &Path) -> Result<Vec<String>, HarnessError> {
        check::differences(&self.files()?, &self.provenance, folder, self.tolerance)
    }

    /// The rule by which [`Results::differences`] compares numbers, in words.
    pub fn tolerance(&self) -> String {
        format!("{}% of a value, plus one in its last decimal", 100.0 * self.tolerance)
    }

    fn caption(&self) -> String {
        let Origin { dataset, kind, people } = &self.origin;
        format!("{dataset} ({kind}, {people} {})", if *people == 1 { "person" } else { "people" })
    }

    fn is_private(&self, figure: &Figure) -> bool {
        figure.shows_beats && !self.share_excerpts
    }

    /// Names and contents; `run.json` comes last, so that it never lists a file not yet written.
    fn files(&self) -> Result<Vec<(String, Vec<u8>)>, HarnessError> {
        let mut files = vec![
            ("report.html".into(), self.page(false).into()),
            (TIMINGS.into(), self.timings.csv(&self.origin)?),
        ];
        for section in &self.sections {
            for table in &section.tables {
                let body = markdown_table(&table.header(), &table.rows());
                let markdown = format!(
                    "# {}: {}\n\n{}\n\n{body}",
                    section.title,
                    markdown_text(&self.caption()),
                    markdown_text(&section.note)
                );
                files.push((format!("{}.csv", table.name), table.csv(&self.origin)?));
                files.push((format!("{}.parquet", table.name), table.parquet(&self.origin)?));
                files.push((format!("{}.md", table.name), markdown.into()));
            }
            for figure in &section.figures {
                let folder = if self.is_private(figure) { CLOSE_UPS } else { "figures" };
                files.push((format!("{folder}/{}.svg", figure.name), figure.plot.svg().into()));
            }
        }
        if files.iter().any(|file| file.0.starts_with(CLOSE_UPS)) {
            files.push((format!("{CLOSE_UPS}/report.html"), self.page(true).into()));
        }
        files.extend(self.attachments.iter().cloned());
        let mut provenance = self.provenance.clone();
        provenance.files = files.iter().map(|file| file.0.clone()).collect();
        files.push((provenance::FILE.into(), provenance.json()?));
        Ok(files)
    }

    fn page(&self, with_close_ups: bool) -> String {
        let mut page = Page::new(&format!("{}: {}", self.title, self.caption()));
        self.introduction.iter().for_each(|paragraph| page.paragraph(paragraph));
        if !self.problems.is_empty() {
            page.heading("Failures and warnings");
            self.problems.iter().for_each(|problem| page.paragraph(problem));
        }
        for section in &self.sections {
            page.heading(section.title);
            page.paragraph(&section.note);
            section.tables.iter().for_each(|table| page.table(&table.header(), &table.rows()));
            let shown =
                section.figures.iter().filter(|figure| with_close_ups || !self.is_private(figure));
            let plots: Vec<Plot> = shown.map(|figure| figure.plot.clone()).collect();
            page.figures(&plots);
            if plots.len() < section.figures.len() {
                page.paragraph(&format!("Figures that show single beats or epochs of this data set are not passed on. A run writes them to {CLOSE_UPS}/report.html."));
            }
        }
        page.heading("Parameters");
        self.provenance
            .methods
            .iter()
            .for_each(|(label, method)| page.paragraph(&format!("{label}: {}", method.parameters)));
        page.paragraph(&format!(
            "{} holds these with the seeds and the checksums of the inputs.",
            provenance::FILE
        ));
        page.html()
    }
}

fn problems(trials: &Trials<'_>) -> Vec<String> {
    let mut problems = Vec::new();
    for record in &trials.records {
        let id = &record.entry.id;
        problems.extend(record.warnings.iter().map(|warning| format!("{id}: {warning}")));
        problems.extend(
            record
                .phases
                .iter()
                .filter_map(|phases| phases.as_ref().err())
                .map(|cause| format!("failed on {id}: {cause}")),
        );
        for (method, outcome) in trials.study.methods.iter().zip(&record.outcomes) {
            problems.extend(
                outcome
                    .failure
                    .iter()
                    .map(|cause| format!("{} failed on {id}: {cause}", method.label)),
            );
        }
    }
    problems
}

/// `cause` with the paths in `folder` made relative. Results are shared, and must not depend on
/// where the files lay.
pub(crate) fn without_folder(cause: &str, folder: &Path) -> String {
    cause.replace(&folder.join("").display().to_string(), "")
}
