//! Two stages of work that run side by side.

use std::sync::mpsc;
use std::thread;

use crate::error::Result;

/// One to fill, one to empty, and one so that neither stage waits for the other's slow moments.
const BATCHES: usize = 3;

/// Runs `fill` on another thread until it says that nothing is left, and `empty` on each batch
/// that it filled. The same few batches go round, which bounds the memory.
pub fn run<B: Default + Send>(
    mut fill: impl FnMut(&mut B) -> Result<bool> + Send,
    mut empty: impl FnMut(&B) -> Result<()>,
) -> Result<()> {
    thread::scope(|scope| {
        let (send_full, full) = mpsc::channel();
        let (send_emptied, emptied) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || {
            for mut batch in std::iter::repeat_with(B::default).take(BATCHES).chain(emptied) {
                let filled = fill(&mut batch);
                let goes_on = matches!(filled, Ok(true));
                if send_full.send(filled.map(|any| any.then_some(batch))).is_err() || !goes_on {
                    break;
                }
            }
        })?;
        for filled in full {
            let Some(batch) = filled? else { break };
            empty(&batch)?;
            // The other stage may have ended already.
            let _ = send_emptied.send(batch);
        }
        Ok(())
    })
}
