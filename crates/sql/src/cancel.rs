//! Stopping a statement from another thread.

use futures::FutureExt;
use tokio::sync::watch;

use crate::{Error, Result};

/// Stops a session's statements from another thread. See [`Session::canceller`](crate::Session::canceller).
#[derive(Clone, Debug, Default)]
pub struct Canceller(watch::Sender<bool>);

impl Canceller {
    /// Makes the running statement fail with [`Error::Cancelled`], and each later one too.
    pub fn cancel(&self) {
        self.0.send_replace(true);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        *self.0.borrow()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Awaits `work`, or drops it once that is cancelled.
    pub(crate) async fn guard<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut flag = self.0.subscribe();
        tokio::select! {
            biased;
            () = flag.wait_for(|&is_cancelled| is_cancelled).map(drop) => Err(Error::Cancelled),
            outcome = work => outcome,
        }
    }
}
