//! Room for deep recursion.
//!
//! Checking, evaluating and dropping an expression all recurse on its depth, and a caller's stack
//! may be as small as 2 MB.

use std::ops::Deref;
use std::{panic, thread};

/// Only the pages that are used take memory. The second size is for a capped address space.
const SIZES: [usize; 2] = [512 << 20, 64 << 20];

/// Does `work` on a large stack, or on the caller's where the system grants no thread.
pub(crate) fn deep<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut pending = Some(work);
    let mut attempt = || pending.take().map(|work| work());
    let on_thread = SIZES.into_iter().find_map(|size| {
        thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(size).spawn_scoped(scope, &mut attempt);
            worker.ok()?.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    });
    on_thread.or_else(attempt).expect("work that no thread took is still pending")
}

/// A value that is dropped on a large stack.
pub(crate) struct Deep<T: Send>(Option<T>);

impl<T: Send> Deep<T> {
    pub fn new(value: T) -> Self {
        Deep(Some(value))
    }
}

impl<T: Send> Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only dropping takes the value")
    }
}

impl<T: Send> Drop for Deep<T> {
    fn drop(&mut self) {
        let value = self.0.take();
        deep(|| drop(value));
    }
}
