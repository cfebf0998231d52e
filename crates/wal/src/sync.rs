//! What the threads of a store synchronise with. `--cfg shuttle` swaps in a model checker's types.

use std::time::Duration;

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

    /// Unlocks the mutex until this is notified, or the time is up. Says whether it is.
    #[cfg(not(shuttle))]
    pub fn wait_for<'a, T>(
        &self,
        _mutex: &'a Mutex<T>,
        mut guard: MutexGuard<'a, T>,
        time: Duration,
    ) -> (MutexGuard<'a, T>, bool) {
        let is_up = self.0.wait_for(&mut guard, time).timed_out();
        (guard, is_up)
    }

    /// The model checker has no clock, so the time is up whenever it lets this thread go on.
    #[cfg(shuttle)]
    pub fn wait_for<'a, T>(
        &self,
        mutex: &'a Mutex<T>,
        guard: MutexGuard<'a, T>,
        _time: Duration,
    ) -> (MutexGuard<'a, T>, bool) {
        drop(guard);
        (mutex.lock(), true)
    }

    /// Wakes every thread that waits.
    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}
