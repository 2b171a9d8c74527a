//! A first scenario for some sources.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use plcbip_components::literal::display_iec;
use plcbip_components::{Expr, Signal, Type, Word};

use crate::model::{Model, Settings};
use crate::{Error, load, stack};

const TEMPLATE: &str = include_str!("init/scenario.yaml");
const EXAMPLE: &str = include_str!("init/motor.yaml");
const EXAMPLE_SOURCE: (&str, &str) = ("motor.st", include_str!("init/motor.st"));

/// The most inputs that are listed. A large array would bury the rest of the file.
const INPUT_LIMIT: usize = 500;

/// Writes a commented scenario that sets the inputs of `sources`, and gives the files it wrote.
///
/// `main` chooses among several programs. Without sources, an example program is written beside
/// the scenario. No file is ever overwritten.
pub fn init(
    sources: &[PathBuf],
    main: Option<&str>,
    scenario: &Path,
) -> Result<Vec<PathBuf>, Error> {
    if !load::is_scenario(scenario) {
        let message =
            format!("the name of a scenario must end in `.yaml`, unlike `{}`", scenario.display());
        return Err(Error::about(scenario, message));
    }
    let files = match sources {
        [] => vec![
            (scenario.with_file_name(EXAMPLE_SOURCE.0), EXAMPLE_SOURCE.1.to_owned()),
            (scenario.to_owned(), EXAMPLE.to_owned()),
        ],
        _ => vec![(scenario.to_owned(), stack::deep(|| text(sources, main, scenario))?)],
    };
    create_all(&files)?;
    Ok(files.into_iter().map(|(path, _)| path).collect())
}

fn text(sources: &[PathBuf], main: Option<&str>, scenario: &Path) -> Result<String, Error> {
    if let Some(path) = sources.iter().find(|path| load::is_scenario(path)) {
        return Err(Error::about(
            path,
            format!("`{}` is a scenario, not a source", path.display()),
        ));
    }
    let (further_sources, chosen) = (sources[1..].to_vec(), main.map(str::to_owned));
    let settings = Settings { further_sources, main: chosen, ..Settings::default() };
    let mut model = load::load(&sources[0], &settings).map_err(|mut failure| {
        for hint in failure.diagnostics.iter_mut().filter_map(|each| each.hint.as_mut()) {
            *hint = hint.replace("`software.main`", "`--main`");
        }
        Error::from(failure)
    })?;
    let folder =
        scenario.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let folder = fs::canonicalize(folder).map_err(|cause| Error::writing(scenario, &cause))?;
    let paths: Vec<_> = sources.iter().map(|path| quoted(&relative(path, &folder))).collect();
    let main = main.map_or(String::new(), |name| format!("\n  main: {}", quoted(name)));
    Ok(TEMPLATE
        .replacen("$ENVIRONMENT", &environment(&mut model)?, 1)
        .replacen("$MAIN", &main, 1)
        .replacen("$SOURCES", &paths.join(", "), 1))
}

fn environment(model: &mut Model) -> Result<String, Error> {
    let names: Vec<_> = model.unlisted_inputs.iter().map(ToString::to_string).collect();
    let inputs =
        model.signals(&names).map_err(|errors| Error::diagnosed(&model.sources, &errors))?;
    if inputs.is_empty() {
        let remark = "# The sources declare no input, but any of their variables can be one.";
        return Ok(format!("{remark}\n# environment:\n#   inputs: {{start: any}}\n"));
    }
    let mut text = "environment:\n  inputs:\n".to_owned();
    for input in inputs.iter().take(INPUT_LIMIT) {
        let value = stimulus(&input.ty, &initial_words(model, input));
        text += &format!("    {}: {value}    # {}\n", quoted(&input.name), input.ty);
    }
    if inputs.len() > INPUT_LIMIT {
        text += &format!("    # {} more inputs are not listed.\n", inputs.len() - INPUT_LIMIT);
    }
    Ok(text)
}

fn initial_words(model: &Model, input: &Signal) -> Vec<Word> {
    let initial = |word: &Expr| match word {
        Expr::Load(place) => model.system.memory.cells[place.slot].initial,
        _ => 0,
    };
    input.words.iter().map(initial).collect()
}

/// A number with an initial value is likely a setting. The others avoid 0, which may be a divisor.
fn stimulus(ty: &Type, initial: &[Word]) -> String {
    match ty {
        Type::Bool | Type::Enumeration(_) | Type::Subrange(_) => "any".to_owned(),
        Type::Integer(_) | Type::Bits(_) if initial == [0] => "{any: 1..100}".to_owned(),
        Type::Real(_) if initial == [0] => "{any: 1.0..100.0}".to_owned(),
        _ => quoted(&display_iec(ty, initial).to_string()),
    }
}

/// A YAML scalar. A string in JSON is one.
fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_./".contains(c);
    match text.chars().all(is_plain) {
        true => text.to_owned(),
        false => serde_json::Value::from(text).to_string(),
    }
}

/// The way from `folder`, which is canonical, to a file, a folder or a pattern.
fn relative(path: &Path, folder: &Path) -> String {
    let whole = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    let whole = whole.unwrap_or_else(|_| path.to_owned());
    let shared = whole.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(whole.components().skip(shared)).collect();
    if way == Path::new("") { ".".to_owned() } else { way.to_string_lossy().into_owned() }
}

/// Writes all of the files or none.
fn create_all(files: &[(PathBuf, String)]) -> Result<(), Error> {
    let mut created = Vec::new();
    for (path, text) in files {
        let written = File::create_new(path).and_then(|mut file| {
            created.push(path);
            file.write_all(text.as_bytes())
        });
        if let Err(cause) = written {
            // The first failure is the one to report.
            created.iter().for_each(|path| drop(fs::remove_file(path)));
            return Err(match cause.kind() {
                std::io::ErrorKind::AlreadyExists => Error::about(
                    path,
                    format!("`{}` exists already, and is left as it is", path.display()),
                ),
                _ => Error::writing(path, &cause),
            });
        }
    }
    Ok(())
}
