//! Which data sets are on this machine, and which are not.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use stillbeat_datasets::{Cohort, Manifest};

use super::chosen::Study;

const OWN_MANIFEST: &str = "dataset.toml";

pub(super) struct Catalogue {
    roots: Vec<PathBuf>,
    bundled: Vec<Manifest>,
    own: Vec<Cohort>,
    /// What to tell the user about each set that a study wanted and did not get.
    absent: BTreeMap<String, String>,
}

impl Catalogue {
    pub(super) fn search(given: Option<PathBuf>, fetched: &Path) -> anyhow::Result<Self> {
        if let Some(folder) = given.as_ref().filter(|folder| !folder.is_dir()) {
            bail!(
                "the data folder {} does not exist; check --data or STILLBEAT_DATA",
                folder.display()
            );
        }
        let mut roots: Vec<PathBuf> = given
            .iter()
            .map(PathBuf::as_path)
            .chain([fetched])
            .filter_map(|root| root.canonicalize().ok())
            .collect();
        roots.dedup();
        let mut catalogue = Self {
            roots: roots.clone(),
            bundled: Manifest::bundled(),
            own: Vec::new(),
            absent: BTreeMap::new(),
        };
        let mut folders = roots.clone();
        for root in &roots {
            let items = std::fs::read_dir(root)
                .with_context(|| format!("cannot list {}", root.display()))?;
            folders.extend(items.flatten().map(|item| item.path()));
        }
        folders.sort();
        folders.dedup();
        for path in
            folders.iter().map(|folder| folder.join(OWN_MANIFEST)).filter(|path| path.is_file())
        {
            let cohort = catalogue.open_own(&path)?;
            catalogue.own.push(cohort);
        }
        if let Some(folder) = given.filter(|_| {
            catalogue.own.is_empty()
                && !catalogue.bundled.iter().any(|set| catalogue.folders(set).next().is_some())
        }) {
            eprintln!(
                "warning: {} holds no known data set and no {OWN_MANIFEST}; see docs/own-data.md",
                folder.display()
            );
        }
        Ok(catalogue)
    }

    /// The study's data sets that are here, among `only` if that names any.
    pub(super) fn cohorts_for(
        &mut self,
        study: &Study,
        only: &[String],
    ) -> anyhow::Result<Vec<Cohort>> {
        let wanted = |name: &String| only.is_empty() || only.contains(name);
        let mut cohorts: Vec<Cohort> = Vec::new();
        for name in study.data() {
            if name.ends_with(".toml") {
                cohorts.push(self.open_own(&study.path().with_file_name(name))?);
            } else if let Some(manifest) =
                self.bundled.iter().find(|manifest| manifest.name == *name).cloned()
            {
                cohorts.extend(if wanted(name) { self.open_bundled(manifest)? } else { None });
            } else {
                let own = self.own.iter().find(|cohort| cohort.manifest().name == *name).cloned();
                cohorts.push(own.with_context(|| {
                    format!(
                        "{}: there is no data set '{name}'; the data sets are: {}",
                        study.path().display(),
                        self.names()
                    )
                })?);
            }
        }
        if let Some(cohort) = cohorts.iter().find(|cohort| !study.suits(cohort.manifest())) {
            bail!(
                "{}: the data set '{}' has no {}",
                study.path().display(),
                cohort.manifest().name,
                study.needs()
            );
        }
        cohorts.extend(
            self.own
                .iter()
                .filter(|cohort| study.takes_own_data() && study.suits(cohort.manifest()))
                .cloned(),
        );
        let mut seen = Vec::new();
        cohorts.retain(|cohort| {
            let name = &cohort.manifest().name;
            seen.push(name.clone());
            wanted(name) && !seen[..seen.len() - 1].contains(name)
        });
        Ok(cohorts)
    }

    /// One data set, by its name or its manifest's path, which must be here.
    pub(super) fn named(&mut self, name: &str) -> anyhow::Result<Cohort> {
        if name.ends_with(".toml") {
            return self.open_own(name.as_ref());
        }
        match self.bundled.iter().find(|manifest| manifest.name == name).cloned() {
            Some(manifest) => self.open_bundled(manifest)?.with_context(|| self.absent_report()),
            None => self
                .own
                .iter()
                .find(|cohort| cohort.manifest().name == name)
                .cloned()
                .with_context(|| {
                    format!("there is no data set '{name}'; the data sets are: {}", self.names())
                }),
        }
    }

    pub(super) fn names(&self) -> String {
        let manifests = self.bundled.iter().chain(self.own.iter().map(Cohort::manifest));
        manifests.map(|manifest| manifest.name.as_str()).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn absent_report(&self) -> String {
        if self.absent.is_empty() {
            return String::new();
        }
        let lines: String =
            self.absent.iter().map(|(name, advice)| format!("  {name}: {advice}\n")).collect();
        format!(
            "These real data sets are absent, and their stored results were left as they are:\n{lines}If you have them, give --data FOLDER or set STILLBEAT_DATA.\n"
        )
    }

    fn open_own(&self, path: &Path) -> anyhow::Result<Cohort> {
        let manifest = Manifest::read(path)?;
        let path = path.canonicalize()?;
        let folder = path.parent().unwrap_or(&path);
        let same_name = |other: &Manifest| other.name.eq_ignore_ascii_case(&manifest.name);
        if self.bundled.iter().any(same_name)
            || self.own.iter().any(|own| same_name(own.manifest()) && own.folder() != folder)
        {
            bail!(
                "{}: another data set is called '{}', and their results would share a folder; change `name`",
                path.display(),
                manifest.name
            );
        }
        Ok(Cohort::open(manifest, folder)?)
    }

    /// The folders that bear a bundled set's name.
    fn folders(&self, manifest: &Manifest) -> impl Iterator<Item = PathBuf> {
        let candidates =
            self.roots.iter().flat_map(|root| [root.join(&manifest.name), root.clone()]);
        candidates.filter(|folder| folder.ends_with(&manifest.name) && folder.is_dir())
    }

    /// A partial copy counts as absent, so that it cannot replace the results of the whole.
    fn open_bundled(&mut self, manifest: Manifest) -> anyhow::Result<Option<Cohort>> {
        let whole =
            self.folders(&manifest).find(|folder| manifest.missing_files(folder).is_empty());
        if whole.is_some() || manifest.is_simulated() {
            return Ok(Some(Cohort::open(manifest, &whole.unwrap_or_default())?));
        }
        let lacking = self.folders(&manifest).next().map(|folder| {
            let missing = manifest.missing_files(&folder);
            format!(
                "{} lacks {} of its files, such as {}. ",
                folder.display(),
                missing.len(),
                missing[0]
            )
        });
        self.absent
            .insert(manifest.name.clone(), lacking.unwrap_or_default() + &manifest.how_to_get());
        Ok(None)
    }
}
