//! What the threads of a store synchronise with. `--cfg shuttle` swaps in a model checker's types.

#[cfg(not(shuttle))]
pub use {
    parking_lot::{Mutex, MutexGuard},
    std::{sync::atomic, thread},
};

#[cfg(shuttle)]
pub use shuttle::{
    sync::{MutexGuard, atomic},
    thread,
};
#[cfg(shuttle)]
use std::sync::PoisonError;

/// The model checker's mutex, with the calls of `parking_lot`'s.
#[cfg(shuttle)]
#[derive(Debug, Default)]
pub struct Mutex<T>(shuttle::sync::Mutex<T>);

#[cfg(shuttle)]
impl<T> Mutex<T> {
    /// An unlocked mutex.
    pub fn new(value: T) -> Self {
        Mutex(shuttle::sync::Mutex::new(value))
    }

    /// Waits for the mutex.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Unlocks a mutex so that a thread that waits for it gets it next.
pub(crate) fn hand_over<T>(guard: MutexGuard<'_, T>) {
    #[cfg(not(shuttle))]
    MutexGuard::unlock_fair(guard);
    #[cfg(shuttle)]
    drop(guard);
}

/// A condition variable.
#[derive(Debug, Default)]
pub struct Condvar(
    #[cfg(not(shuttle))] parking_lot::Condvar,
    #[cfg(shuttle)] shuttle::sync::Condvar,
);

impl Condvar {
    /// Unlocks the mutex until this is notified.
    #[cfg(not(shuttle))]
    pub fn wait<'a, T>(&self, mut guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        self.0.wait(&mut guard);
        guard
    }

    /// Unlocks the mutex until this is notified.
    #[cfg(shuttle)]
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        self.0.wait(guard).unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes every thread that waits.
    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}
