//! Which lane each name in the sources stands for, in each instance of a POU.

use std::collections::BTreeMap;

use plcbip_components::{Expr, FileId, Signal, Slot, Type};
use plcbip_report::page::{Listing, Scope};
use plcbip_software::typed::{GlobalId, PouId, Storage};

use crate::load::is_scenario;
use crate::model::Model;

type Names = BTreeMap<String, usize>;

struct Finder<'a> {
    model: &'a Model,
    /// The lane that shows each stored value.
    lanes: BTreeMap<Slot, usize>,
    globals: Names,
    scopes: Vec<Scope>,
    has_instance: Vec<PouId>,
}

/// The instances that have a lane, then the other POUs, and then the files that hold none.
pub(super) fn of(model: &Model, signals: &[Signal]) -> Vec<Scope> {
    let stored = |(lane, signal): (usize, &Signal)| match signal.words.first()? {
        Expr::Load(place) => Some((place.fixed()?, lane)),
        _ => None,
    };
    let lanes = signals.iter().enumerate().filter_map(stored).collect();
    let (globals, scopes, has_instance) = Default::default();
    let (project, mut finder) =
        (&model.project, Finder { model, lanes, globals, scopes, has_instance });
    for (id, global) in project.globals.iter_enumerated() {
        let address = global.address.as_ref().map(ToString::to_string);
        for name in address.into_iter().chain([global.name.to_string()]) {
            finder.globals.extend(finder.names_of_global(&name, id));
        }
    }
    for (id, global) in project.globals.iter_enumerated() {
        let slot = project.slots.get(&id).copied();
        slot.into_iter()
            .for_each(|slot| finder.visit(global.name.as_str(), &global.datum.ty, slot));
    }
    for pou in
        project.own_pous().filter(|pou| !finder.has_instance.contains(pou)).collect::<Vec<_>>()
    {
        finder.add(pou, project.pou_syntax(pou).name.name.to_string(), Names::new());
    }
    let mut scopes = finder.scopes;
    for file in files(model) {
        let path = model.sources.path(file);
        let names = if is_scenario(path) { names_in_scenario(signals) } else { Names::new() };
        let path = path.display().to_string();
        if scopes.iter().all(|scope| scope.path != path) {
            scopes.push(Scope {
                title: path.clone(),
                path,
                from: 1,
                to: last_line(model, file),
                names,
            });
        }
    }
    scopes
}

pub(super) fn listings(model: &Model) -> Vec<Listing> {
    let sources = &model.sources;
    files(model)
        .map(|file| Listing {
            path: sources.path(file).display().to_string(),
            text: sources.text(file),
        })
        .collect()
}

/// Without the library, and the text of flags.
fn files(model: &Model) -> impl Iterator<Item = FileId> {
    model
        .sources
        .files()
        .filter(|file| model.files.iter().any(|path| path == model.sources.path(*file)))
}

fn last_line(model: &Model, file: FileId) -> usize {
    model.sources.text(file).lines().count().max(1)
}

/// Inside the type of a component, a bare name is that of its own variable, so those are left out.
fn names_in_scenario(signals: &[Signal]) -> Names {
    let all: Names = signals
        .iter()
        .enumerate()
        .map(|(lane, signal)| (signal.name.to_lowercase(), lane))
        .collect();
    let members: Vec<_> =
        all.keys().filter_map(|name| Some(name.rsplit_once('.')?.1.to_owned())).collect();
    all.into_iter().filter(|(name, _)| !members.contains(name)).collect()
}

impl Finder<'_> {
    fn lanes_within(&self, ty: &Type, first: Slot) -> impl Iterator<Item = (u32, usize)> {
        let lanes = self.lanes.range(first..first + ty.size() as usize);
        lanes.map(move |(slot, lane)| ((slot.index() - first.index()) as u32, *lane))
    }

    fn names_within(&self, name: &str, ty: &Type, first: Slot) -> Names {
        let spelled = |(offset, lane): (u32, usize)| {
            let (path, _) = ty.leaf_at(offset);
            // A string's lane begins at the slot of its length.
            let is_string = ty.size() > offset + 1 && ty.leaf_at(offset + 1).1 == Type::BYTE;
            let path = path.strip_suffix(".length").filter(|_| is_string).unwrap_or(&path);
            (format!("{name}{path}").trim_start_matches('.').to_lowercase(), lane)
        };
        self.lanes_within(ty, first).map(spelled).collect()
    }

    fn names_of_global(&self, name: &str, id: GlobalId) -> Names {
        let project = &self.model.project;
        let ty = &project.globals[id].datum.ty;
        project.slots.get(&id).map(|slot| self.names_within(name, ty, *slot)).unwrap_or_default()
    }

    /// Finds the instances in a variable.
    fn visit(&mut self, path: &str, ty: &Type, first: Slot) {
        let project = &self.model.project;
        match ty {
            Type::Record(record) => {
                if let Some(pou) =
                    project.own_pous().find(|pou| project.pou_syntax(*pou).name.name == record.name)
                {
                    let title = if record.name.is(path) {
                        path.to_owned()
                    } else {
                        format!("{path} : {}", record.name)
                    };
                    self.has_instance.push(pou);
                    self.add(pou, title, self.names_within("", ty, first));
                }
                for field in &record.fields {
                    let first = first + field.offset as usize;
                    if self.lanes_within(&field.ty, first).next().is_some() {
                        self.visit(&format!("{path}.{}", field.name), &field.ty, first);
                    }
                }
            }
            Type::Array(array) => {
                let size = array.element.size();
                let mut positions: Vec<_> =
                    self.lanes_within(ty, first).map(|(offset, _)| offset / size).collect();
                positions.dedup();
                for position in positions {
                    let path = format!("{path}{}", array.subscript(position));
                    self.visit(&path, &array.element, first + (position * size) as usize);
                }
            }
            _ => {}
        }
    }

    /// `names` are those of the instance's own variables.
    fn add(&mut self, pou: PouId, title: String, mut names: Names) -> Option<()> {
        let Model { project, sources, .. } = self.model;
        let (interface, span) = (project.known_interface(pou)?, project.pou_syntax(pou).name.span);
        for variable in &interface.variables {
            if let Storage::Global(id) = variable.storage {
                names.extend(self.names_of_global(variable.name.as_str(), id));
            }
        }
        let is_hidden = |name: &str| {
            name.split(['.', '[']).next().is_some_and(|root| interface.find(&root.into()).is_some())
        };
        names.extend(
            self.globals
                .iter()
                .filter(|(name, _)| !is_hidden(name))
                .map(|(name, lane)| (name.clone(), *lane)),
        );
        let later = project.own_pous().map(|other| project.pou_syntax(other).name.span);
        let next = later.filter(|other| other.file == span.file && other.start > span.start).min();
        let start = sources.position(span)?;
        let next = next.and_then(|next| sources.position(next));
        let to = next
            .map_or_else(|| last_line(self.model, span.file), |next| next.line - 1)
            .max(start.line);
        self.scopes.push(Scope {
            title,
            path: start.path.display().to_string(),
            from: start.line,
            to,
            names,
        });
        Some(())
    }
}
