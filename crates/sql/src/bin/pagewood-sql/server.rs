//! `pagewood-sql scheduler` and `pagewood-sql executor`

use std::net::{IpAddr, SocketAddr};

use anyhow::{Result, bail};
use pagewood::Snapshot;
use pagewood_cli::internal::{DatabaseArgs, Usage, note, tell};
use pagewood_sql::cluster::{self, ExecutorOptions};

const SCHEME: &str = "http://";

#[derive(Debug, clap::Args)]
pub struct SchedulerArgs {
    #[command(flatten)]
    server: ServerArgs,
    /// The port to listen on
    #[arg(long, default_value = "50050")]
    port: u16,
}

#[derive(Debug, clap::Args)]
pub struct ExecutorArgs {
    #[command(flatten)]
    server: ServerArgs,
    /// The first of two ports to listen on
    #[arg(long, default_value = "50051", value_parser = clap::value_parser!(u16).range(1..65535))]
    port: u16,
    /// Where the scheduler listens
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:50050")]
    scheduler: String,
}

#[derive(Debug, clap::Args)]
struct ServerArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The address to listen on; anyone who can reach it can read the database
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: IpAddr,
}

pub fn scheduler(SchedulerArgs { server, port }: &SchedulerArgs) -> Result<()> {
    Ok(cluster::scheduler(server.start(*port)?, SocketAddr::new(server.host, *port))?)
}

pub fn executor(ExecutorArgs { server, port, scheduler }: &ExecutorArgs) -> Result<()> {
    let (scheduler, memory) = (host_and_port(scheduler)?, server.db.memory / 2);
    let options = ExecutorOptions { host: server.host, port: *port, scheduler, memory };
    Ok(cluster::executor(server.start(*port)?, options)?)
}

impl ServerArgs {
    /// The snapshot to serve.
    fn start(&self, port: u16) -> Result<Snapshot> {
        if self.host.is_unspecified() {
            bail!(Usage("--host must be an address by which the others reach this machine".into()));
        }
        let snapshot = self.db.open_read_only()?.begin_read()?;
        if !self.host.is_loopback() {
            note(
                "nothing is authenticated or encrypted, so the network must be one that you trust",
            );
        }
        tell(format_args!("starting on {}", SocketAddr::new(self.host, port)));
        Ok(snapshot)
    }
}

/// A scheduler's URL in the form that Ballista's client takes.
pub fn url(given: &str) -> Result<String> {
    host_and_port(given).map(|(host, port)| format!("{SCHEME}{host}:{port}"))
}

/// The scheme may be left out, or be Ballista's own `df://`.
fn host_and_port(url: &str) -> Result<(String, u16)> {
    let address = url.trim_start_matches(SCHEME).trim_start_matches("df://").trim_end_matches('/');
    match address.rsplit_once(':').map(|(host, port)| (host, port.parse())) {
        Some((host, Ok(port))) if !host.is_empty() && !host.contains('/') => {
            Ok((host.to_owned(), port))
        }
        _ => bail!(Usage(format!("{url:?} is not like {SCHEME}127.0.0.1:50050"))),
    }
}
