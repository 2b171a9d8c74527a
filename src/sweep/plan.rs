//! A sweep whose every point is known to load, and the fingerprint of all that its runs depend on.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use index_vec::IndexVec;
use indexmap::IndexSet;
use plcbip_connectors::Timing;
use sha2::{Digest, Sha256};

use super::grid::{Grid, PointId};
use super::options::Length;
use super::{Options, command, text, threads};
use crate::model::Model;
use crate::run::account::in_order;
use crate::{Error, Message, Scenario};

/// The most rates of a sweep, which are its points times its properties.
const RATE_LIMIT: usize = 500_000;

index_vec::define_index_type! {
    /// A property of any point. Constants can decide which properties a scenario has.
    pub struct PropertyId = u32;
}

pub struct Plan<'a> {
    pub options: &'a Options,
    pub path: PathBuf,
    pub name: String,
    pub grid: Grid,
    pub points: IndexVec<PointId, Point>,
    pub properties: IndexVec<PropertyId, String>,
    /// Every file that is read.
    pub files: Vec<PathBuf>,
    /// Those of the first point.
    pub warnings: Vec<Message>,
    /// It holds no folder, so shards may have their checkouts anywhere.
    pub fingerprint: String,
}

pub struct Point {
    /// In the order of a run's report.
    pub properties: Vec<PropertyId>,
    /// Of the text of its sources and constants.
    digest: String,
}

/// What loading a point has shown.
struct Survey {
    properties: Vec<PropertyKey>,
    digest: String,
}

/// What makes properties of different points the same one.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PropertyKey {
    is_built_in: bool,
    name: String,
    namesakes_before: usize,
}

impl<'a> Plan<'a> {
    pub fn new(path: &Path, options: &'a Options) -> Result<Plan<'a>, Error> {
        let mut grid = Grid::new(options)?;
        let first = load(path, &grid, PointId::new(0), options)?;
        let warnings = first.run_warnings(&options.of_run(0));
        let (path, model) = (first.path().to_owned(), first.model());
        if path.to_str().is_none() {
            let reason = "the path is not UTF-8, so no command could repeat a run: rename it";
            return Err(Error::about(&path, reason));
        }
        if let (None, Some(seed)) = (&options.seeds, model.run.seed) {
            grid.seeds = seed..=seed;
        }
        let rates = grid.points() * model.system.properties.len();
        if rates > RATE_LIMIT {
            let reason = format!(
                "the sweep has {rates} rates, and the limit is {RATE_LIMIT}: vary fewer values"
            );
            return Err(Error::about(&path, reason));
        }
        let (points, properties) = align(survey_all(&path, &grid, options)?);
        let fingerprint = fingerprint(&grid, &points, options);
        let (name, files) = (model.name.clone(), model.files.clone());
        Ok(Plan { options, path, name, grid, points, properties, files, warnings, fingerprint })
    }

    /// Loads a point again, since all of a large grid would not fit in memory.
    pub fn load(&self, point: PointId) -> Result<Scenario, Error> {
        let scenario = load(&self.path, &self.grid, point, self.options)?;
        if digest_of(&scenario.model()) != self.points[point].digest {
            let reason = "the scenario or its sources changed during the sweep: start it again";
            return Err(Error::about(&self.path, reason));
        }
        Ok(scenario)
    }

    /// Where this sweep keeps its runs, apart from those of any other.
    pub fn folder(&self) -> Option<PathBuf> {
        self.options.out.as_ref().map(|out| out.join(&self.fingerprint))
    }
}

fn load(path: &Path, grid: &Grid, point: PointId, options: &Options) -> Result<Scenario, Error> {
    let constants = grid.constants(point);
    let loading =
        constants.iter().fold(options.loading.clone(), |all, one| all.set(&one.name, &one.value));
    // The loader knows only of `--set`, and not which point it loads.
    let reword = |message: &Message| {
        let mut message = message.clone();
        let is_named = |name: &str| message.message.starts_with(&format!("`--set` names `{name}`"));
        if constants.iter().any(|constant| is_named(&constant.name)) {
            message.message = message.message.replacen("--set", "--vary", 1);
        } else if !constants.is_empty() && message.line.is_some() {
            message.message += &format!(" (with {})", text::settings(&constants));
        }
        message
    };
    Scenario::load_with(path, &loading)
        .map_err(|error| Error::of(error.messages().iter().map(reword).collect()).unwrap_or(error))
}

/// The error is that of the first bad point, whichever thread meets it.
fn survey_all(path: &Path, grid: &Grid, options: &Options) -> Result<Vec<Survey>, Error> {
    let shares = threads::share(grid.points() as u64, options.threads_here(), |queue| {
        let mut surveys = Vec::new();
        while let Some(number) = queue.take() {
            let scenario = load(path, grid, PointId::new(number as usize), options);
            let found = scenario.and_then(|scenario| survey(&scenario, options));
            surveys.push((number, found.inspect_err(|_| queue.close())));
        }
        surveys
    });
    let mut surveys: Vec<_> = shares.into_iter().flatten().collect();
    surveys.sort_by_key(|(number, _)| *number);
    surveys.into_iter().map(|(_, survey)| survey).collect()
}

fn survey(scenario: &Scenario, options: &Options) -> Result<Survey, Error> {
    let model = scenario.model();
    if let (Some(Length::Duration(_)), Timing::Untimed) = (options.length, model.system.timing) {
        return Err(Error::about(scenario.path(), plcbip_engine::RunError::Untimed.to_string()));
    }
    let mut seen = HashMap::new();
    let properties = in_order(&model.system).into_iter().map(|id| {
        let property = &model.system.properties[id];
        let name = property.name.to_string();
        let namesakes_before = *seen.entry(name.clone()).and_modify(|n| *n += 1).or_insert(0);
        PropertyKey { is_built_in: property.is_built_in(), name, namesakes_before }
    });
    Ok(Survey { properties: properties.collect(), digest: digest_of(&model) })
}

fn align(surveys: Vec<Survey>) -> (IndexVec<PointId, Point>, IndexVec<PropertyId, String>) {
    let mut keys: IndexSet<_> =
        surveys.iter().flat_map(|survey| &survey.properties).cloned().collect();
    keys.sort_by_key(|key| key.is_built_in);
    let point = |Survey { properties, digest }| {
        let places = properties.iter().filter_map(|key| keys.get_index_of(key));
        Point { properties: places.map(PropertyId::new).collect(), digest }
    };
    (surveys.into_iter().map(point).collect(), keys.iter().map(|key| key.name.clone()).collect())
}

/// Of the text that was loaded, which a later look at the files might not find.
fn digest_of(model: &Model) -> String {
    let sources = &model.sources;
    digest(sources.files().flat_map(|file| {
        let name = sources.path(file).file_name().unwrap_or_default();
        [name.to_string_lossy().into_owned(), sources.text(file).to_string()]
    }))
}

fn fingerprint(grid: &Grid, points: &IndexVec<PointId, Point>, options: &Options) -> String {
    let version = format!("{} {}", env!("CARGO_PKG_VERSION"), super::journal::FORMAT);
    let words = [vec![version], command::of_grid(grid), command::of_every_run(options)].concat();
    digest(words.iter().chain(points.iter().map(|point| &point.digest)))
}

/// 64 bits of a hash, in hexadecimal. Where one part ends and the next begins counts too.
pub fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.as_ref().len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}
