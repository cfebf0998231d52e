//! The files, scans and pools that C++ objects refer to.
//!
//! A C++ object has one pointer, its *slot*, and passes that pointer's address. Copies of the C++
//! object share the Rust value, so closing one closes all.

use std::any::Any;
use std::sync::{Arc, Weak};

use courses::{Error, ErrorKind, Result};
use parking_lot::Mutex;

use crate::guarded;
use crate::memory::required;

/// A value of any type, until it is closed.
#[derive(Clone)]
pub struct Object(Arc<Mutex<Option<Box<dyn Any + Send>>>>);

/// A reference that does not keep its value alive, as an operator has to its input.
pub struct WeakObject(Weak<Mutex<Option<Box<dyn Any + Send>>>>);

impl WeakObject {
    pub fn new(slot: Slot<'_>) -> Result<WeakObject> {
        Ok(WeakObject(Arc::downgrade(&required(slot)?.as_ref().ok_or_else(not_open)?.0)))
    }

    /// As [`with`].
    pub fn with<T: 'static, R>(&self, call: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        Object(self.0.upgrade().ok_or_else(not_open)?).with(call)
    }
}

impl Object {
    fn with<T: 'static, R, E: From<Error>>(
        &self,
        call: impl FnOnce(&mut T) -> Result<R, E>,
    ) -> Result<R, E> {
        call(self.0.lock().as_mut().and_then(|value| value.downcast_mut()).ok_or_else(not_open)?)
    }
}

pub type Slot<'a> = Option<&'a Option<Box<Object>>>;
pub type SlotMut<'a> = Option<&'a mut Option<Box<Object>>>;

/// Calls `call` with the slot's value, if it has one of this type.
pub fn with<T: 'static, R, E: From<Error>>(
    slot: Slot<'_>,
    call: impl FnOnce(&mut T) -> Result<R, E>,
) -> Result<R, E> {
    required(slot)?.as_ref().ok_or_else(not_open)?.with(call)
}

/// Puts what `make` gives into a slot that is not open.
pub fn open<T: Send + 'static, E: From<Error>>(
    slot: SlotMut<'_>,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<(), E> {
    let slot = required(slot)?;
    if slot.as_ref().is_some_and(|object| object.0.lock().is_some()) {
        return Err(Error::from(ErrorKind::AlreadyOpen).into());
    }
    *slot = Some(Box::new(Object(Arc::new(Mutex::new(Some(Box::new(make()?)))))));
    Ok(())
}

/// Takes the value out of a slot.
pub fn close<T: 'static>(slot: SlotMut<'_>) -> Result<T> {
    let value = required(slot)?.take().and_then(|object| object.0.lock().take());
    value.and_then(|value| value.downcast().ok()).map(|value| *value).ok_or_else(not_open)
}

/// Empties a slot, and leaves its value to any copies.
pub fn emptied(slot: SlotMut<'_>) -> SlotMut<'_> {
    let slot = slot?;
    *slot = None;
    Some(slot)
}

fn not_open() -> Error {
    ErrorKind::NotOpen.into()
}

#[unsafe(no_mangle)]
extern "C" fn pagewood_share(from: Slot<'_>, to: SlotMut<'_>) {
    let _: Result<()> = guarded(|| {
        *required(to)? = required(from)?.clone();
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn pagewood_release(slot: SlotMut<'_>) {
    pagewood_share(Some(&None), slot);
}
