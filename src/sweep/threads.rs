//! Sharing out numbered pieces of work among threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::{panic, thread};

use crate::stack;

/// Gives each number below its length to one thread. Each thread gets its own in rising order.
pub struct Queue {
    next: AtomicU64,
    length: u64,
}

impl Queue {
    pub fn take(&self) -> Option<u64> {
        Some(self.next.fetch_add(1, Ordering::Relaxed)).filter(|next| *next < self.length)
    }

    /// What has been taken is still finished.
    pub fn close(&self) {
        self.next.fetch_max(self.length, Ordering::Relaxed);
    }
}

/// Calls `work` on up to `threads` large stacks, or on as many as the system grants.
pub fn share<T: Send>(length: u64, threads: usize, work: impl Fn(&Queue) -> T + Sync) -> Vec<T> {
    let queue = Queue { next: AtomicU64::new(0), length };
    let work = || stack::deep(|| work(&queue));
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..length.min(threads as u64)).map_while(spawn).collect();
        let mut results = vec![work()];
        for other in others {
            results.push(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        results
    })
}
