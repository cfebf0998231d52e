//! How the layers above tell the playground what they are doing. Each has its own type of event.
//!
//! Without the feature `trace`, a report compiles to nothing.

use std::any::Any;
use std::cell::RefCell;

/// What is told of each event. It must not call into the engine in a way that causes another.
pub type Observer = Box<dyn FnMut(&dyn Any)>;

thread_local! {
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
}

/// Sets or removes this thread's observer.
pub fn observe(observer: Option<Observer>) {
    OBSERVER.set(observer);
}

/// Tells this thread's observer of an event, which is not even made unless there is one.
#[inline(always)]
pub fn report<E: Any>(event: impl FnOnce() -> E) {
    if cfg!(feature = "trace") {
        OBSERVER.with_borrow_mut(|observer| observer.as_mut().map(|observer| observer(&event())));
    }
}
