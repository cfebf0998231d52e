//! The two functions that `page/engine.js` calls, and the one that `getrandom` does.
//!
//! A request and then its answer pass through one buffer. The code is unsafe mainly in that it fixes the
//! names of symbols.

use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Gives the buffer this length, keeping what it holds, and returns its address.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn playground_buffer(len: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(len, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its answer, and returns the length of that.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn playground_respond() -> usize {
    // Every replay must draw the same ids, or the checksums would change from step to step.
    fastrand::seed(1);
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = crate::respond(&String::from_utf8_lossy(buffer)).into();
        buffer.len()
    })
}

/// The source of the engine's random ids, which `.cargo/config.toml` selects.
// SAFETY: `getrandom` declares this name with this signature, and leaves it to us to define.
#[unsafe(no_mangle)]
unsafe extern "Rust" fn __getrandom_v03_custom(
    start: *mut u8,
    len: usize,
) -> Result<(), getrandom::Error> {
    for offset in 0..len {
        // SAFETY: the caller lends `len` bytes from `start` for writing.
        unsafe { start.add(offset).write(fastrand::u8(..)) };
    }
    Ok(())
}
