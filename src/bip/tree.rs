//! The text of a scenario, as it is put together.

use serde::{Serialize, Serializer};

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Tree {
    Text(String),
    List(Vec<Tree>),
    Map(Map),
}

/// A key that is given twice stays twice, so that the loader refuses it.
#[derive(Clone, Debug, Default)]
pub struct Map(Vec<(String, Tree)>);

impl Tree {
    pub fn texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Tree {
        Tree::List(texts.into_iter().map(|text| text.as_ref().into()).collect())
    }
}

impl From<&str> for Tree {
    fn from(text: &str) -> Tree {
        Tree::Text(text.to_owned())
    }
}

impl From<Map> for Tree {
    fn from(map: Map) -> Tree {
        Tree::Map(map)
    }
}

impl Map {
    pub fn with(mut self, key: &str, value: impl Into<Tree>) -> Map {
        self.0.push((key.to_owned(), value.into()));
        self
    }

    /// Adds an entry to the map under `section`.
    pub fn within(mut self, section: &str, key: &str, value: impl Into<Tree>) -> Map {
        let Some(Tree::Map(inner)) = self.find(section) else {
            return self.with(section, Map::default().with(key, value));
        };
        inner.0.push((key.to_owned(), value.into()));
        self
    }

    /// Adds an item to the list under `section`.
    pub fn listing(mut self, section: &str, item: Map) -> Map {
        let Some(Tree::List(items)) = self.find(section) else {
            return self.with(section, Tree::List(vec![item.into()]));
        };
        items.push(item.into());
        self
    }

    fn find(&mut self, key: &str) -> Option<&mut Tree> {
        self.0.iter_mut().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    /// JSON is YAML.
    pub fn yaml(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are text") + "\n"
    }
}

impl Serialize for Map {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}
