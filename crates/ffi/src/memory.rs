//! The client's memory.
//!
//! Only C makes the pointer types here, by passing them to an exported function, and thereby promises
//! what each type says for the length of that call. So those functions can be safe code. Any of the
//! pointers may be null, which is refused.

use std::ffi::{CStr, OsStr, c_char, c_void};
use std::io::{self, Read};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::{ptr, slice};

use courses::{ErrorKind, PageNo, Result, Rid, SlotNo};

pub fn required<T>(argument: Option<T>) -> Result<T> {
    Ok(argument.ok_or(ErrorKind::BadArgument)?)
}

/// Where a result of a fixed type goes. It is checked before a call changes anything.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// Points to `count` readable values.
#[repr(C)]
pub struct Array<T> {
    first: *const T,
    count: usize,
}

impl<T> Array<T> {
    pub fn get(&self) -> &[T] {
        if self.first.is_null() {
            return &[];
        }
        // SAFETY: the type's promise, from C or from `lend`.
        unsafe { slice::from_raw_parts(self.first, self.count) }
    }

    /// For a callback, which must be done with it before `values` is dropped.
    fn lend(values: &[T]) -> Array<T> {
        Array { first: values.as_ptr(), count: values.len() }
    }
}

pub type Text = Array<u8>;

impl Text {
    pub fn name(&self) -> &OsStr {
        OsStr::from_bytes(self.get())
    }
}

/// Points to a string that ends in a NUL.
#[repr(transparent)]
pub struct CText(*const c_char);

impl CText {
    pub fn name(&self) -> Result<&OsStr> {
        required((!self.0.is_null()).then_some(()))?;
        // SAFETY: the type's promise, and the pointer is not null.
        Ok(OsStr::from_bytes(unsafe { CStr::from_ptr(self.0) }.to_bytes()))
    }
}

/// Points to a record or a value of the form that the call describes. Nothing says how long that is,
/// so it is read field by field, and never a byte ahead.
#[repr(transparent)]
pub struct Input(*const u8);

impl Input {
    pub fn present(self) -> Option<impl Read> {
        (!self.0.is_null()).then_some(Reader(self.0))
    }

    pub fn reader(self) -> Result<impl Read> {
        required(self.present())
    }

    pub fn fill(self, buffer: &mut [u8]) -> Result<()> {
        required(self.reader()?.read_exact(buffer).ok())
    }
}

struct Reader(*const u8);

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: `Input`'s promise, as the decoders ask only for the bytes of what is there.
        unsafe {
            ptr::copy_nonoverlapping(self.0, buffer.as_mut_ptr(), buffer.len());
            self.0 = self.0.add(buffer.len());
        }
        Ok(buffer.len())
    }
}

/// Points to room for the call's result, and perhaps for no more than that.
#[repr(transparent)]
pub struct Output(*mut u8);

impl Output {
    /// What writes the result, piece after piece. Nothing is written unless it is called.
    pub fn writer(self) -> Result<impl FnMut(&[u8])> {
        let mut next = self.0;
        required((!next.is_null()).then_some(move |piece: &[u8]| {
            // SAFETY: the type's promise, and the pointer is not null.
            unsafe {
                ptr::copy_nonoverlapping(piece.as_ptr(), next, piece.len());
                next = next.add(piece.len());
            }
        }))
    }
}

/// A function that copies a result, and its first argument. It neither throws nor keeps the result.
#[repr(C)]
pub struct Sink<T = u8> {
    context: *mut c_void,
    set: Option<unsafe extern "C" fn(*mut c_void, Array<T>)>,
}

impl<T> Sink<T> {
    pub fn set(&self, result: impl AsRef<[T]>) -> Result<()> {
        let set = required(self.set)?;
        // SAFETY: the type's promise, and `result` outlives the call.
        unsafe { set(self.context, Array::lend(result.as_ref())) };
        Ok(())
    }
}

/// A client's own operator: a function that writes its next tuple and says whether there was one, and
/// that function's first argument. It does not throw. Unlike the others, this promise holds for as
/// long as the client goes on calling the operator that it feeds, from one thread at a time.
#[repr(C)]
pub struct Source {
    context: *mut c_void,
    next: Option<unsafe extern "C" fn(*mut c_void, *mut u8) -> bool>,
}

// SAFETY: the type's promise: the function runs only on the thread from which the client is calling.
unsafe impl Send for Source {}

impl Source {
    /// `buffer` must have room for a tuple of the operator's declared lengths.
    pub fn next(&self, buffer: &mut [u8]) -> Result<bool> {
        let next = required(self.next)?;
        // SAFETY: the type's promise, and the client keeps to the lengths that it has declared.
        Ok(unsafe { next(self.context, buffer.as_mut_ptr()) })
    }
}

/// A name with its type and length, as CS222 passes it in both directions.
#[repr(C)]
pub struct RawAttribute {
    pub name: Text,
    pub attr_type: i32,
    pub length: u32,
}

impl Sink<RawAttribute> {
    pub fn set_attributes(&self, attributes: &[courses::cs222::Attribute]) -> Result<()> {
        let lent = attributes.iter().map(|attribute| RawAttribute {
            name: Text::lend(attribute.name.as_bytes()),
            attr_type: attribute.attr_type as i32,
            length: attribute.length,
        });
        self.set(lent.collect::<Vec<_>>())
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct RawRid {
    pub page: u32,
    pub slot: u32,
}

impl From<RawRid> for Rid {
    fn from(rid: RawRid) -> Rid {
        Rid::new(PageNo(rid.page), SlotNo(rid.slot))
    }
}

impl From<Rid> for RawRid {
    fn from(rid: Rid) -> RawRid {
        RawRid { page: rid.page().0, slot: rid.slot().0 }
    }
}
