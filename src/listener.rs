//! A caller's function that is told how a command is getting on.

use std::fmt;
use std::sync::Arc;

pub(crate) struct Listener<News>(Option<Arc<dyn Fn(News) + Send + Sync>>);

impl<News> Listener<News> {
    pub fn new(listener: impl Fn(News) + Send + Sync + 'static) -> Self {
        Listener(Some(Arc::new(listener)))
    }

    pub fn is_present(&self) -> bool {
        self.0.is_some()
    }

    pub fn tell(&self, news: News) {
        if let Some(listener) = &self.0 {
            listener(news);
        }
    }
}

/// Nobody listens.
impl<News> Default for Listener<News> {
    fn default() -> Self {
        Listener(None)
    }
}

impl<News> Clone for Listener<News> {
    fn clone(&self) -> Self {
        Listener(self.0.clone())
    }
}

impl<News> fmt::Debug for Listener<News> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Listener")
    }
}
