//! The threads on which the engines work.

use std::thread::{Builder, Scope, ScopedJoinHandle};

/// Expressions are evaluated recursively, and are as deep as their authors' chains of operators.
const STACK_BYTES: usize = 256 << 20;

/// `None` if no thread can be started.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()
}

/// The result of a thread. If it has panicked, so does this one.
pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))
}
