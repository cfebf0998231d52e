//! Queries on many machines, through Ballista.
//!
//! A [`scheduler`] plans each query and cuts it into tasks, which [`executor`]s run. A session sends it
//! queries after [`Session::on_cluster`](crate::Session::on_cluster). All of them have their own copy of
//! one backup: plans travel, and tables do not. Nothing is encrypted or authenticated.

mod codec;
mod parts;
mod replica;

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use ballista_core::error::BallistaError;
use ballista_core::extension::{SessionConfigExt, SessionStateExt};
use ballista_core::utils::default_session_builder;
use ballista_executor::executor_process::{ExecutorProcessConfig, start_executor_process};
use ballista_scheduler::cluster::BallistaCluster;
use ballista_scheduler::config::SchedulerConfig;
use ballista_scheduler::scheduler_process::start_server;
use datafusion::execution::SessionState;
use datafusion::execution::object_store::ObjectStoreUrl;
use datafusion::execution::runtime_env::{RuntimeEnv, RuntimeEnvBuilder};
use pagewood::Snapshot;

use crate::query::engine::runtime;
use crate::{Error, Result};
use codec::Codec;
use replica::Replica;

/// How long a query waits for a cluster that has no executor.
const SECONDS_WITHOUT_EXECUTORS: u64 = 10;
/// How long an executor keeps the rows of a query whose scheduler has gone.
const SECONDS_TO_KEEP_ROWS: u64 = 3600;

/// Where an executor listens, and whom it works for.
#[derive(Clone, Debug)]
pub struct ExecutorOptions {
    /// The address to listen on. The scheduler, other executors and clients must be able to reach it.
    pub host: IpAddr,
    /// The port that gives rows. The next one takes tasks.
    pub port: u16,
    /// The scheduler's host and port.
    pub scheduler: (String, u16),
    /// The bytes for sorts, joins and groups.
    pub memory: usize,
}

/// Runs a scheduler until the process ends.
///
/// # Errors
/// [`Error::System`] if it cannot listen at `address`.
pub fn scheduler(snapshot: Snapshot, address: SocketAddr) -> Result<()> {
    let codec = Arc::new(Codec::new(Replica::of(snapshot)));
    let config = SchedulerConfig {
        bind_host: host_in_url(address.ip()),
        external_host: host_in_url(address.ip()),
        bind_port: address.port(),
        no_executors_grace_period_seconds: SECONDS_WITHOUT_EXECUTORS,
        override_logical_codec: Some(codec.clone()),
        override_physical_codec: Some(codec),
        override_session_builder: Some(Arc::new(|config| {
            let state = default_session_builder(config)?;
            forbid_files(state.runtime_env()).map(|()| state)
        })),
        ..SchedulerConfig::default()
    };
    let serve = async {
        start_server(BallistaCluster::new_from_config(&config).await?, address, config.into()).await
    };
    runtime()?.block_on(serve).map_err(system)
}

/// Runs an executor until the process gets `SIGINT` or `SIGTERM`.
///
/// # Errors
/// [`Error::System`] if it cannot listen, or reach its scheduler.
pub fn executor(snapshot: Snapshot, options: ExecutorOptions) -> Result<()> {
    let codec = Arc::new(Codec::new(Replica::of(snapshot)));
    let folder = tempfile::tempdir()?;
    let path = folder.path().to_owned();
    let config = ExecutorProcessConfig {
        bind_host: host_in_url(options.host),
        external_host: Some(host_in_url(options.host)),
        port: options.port,
        grpc_port: options.port.saturating_add(1),
        scheduler_host: options.scheduler.0,
        scheduler_port: options.scheduler.1,
        work_dir: Some(path.to_string_lossy().into_owned()),
        job_data_ttl_seconds: SECONDS_TO_KEEP_ROWS,
        job_data_clean_up_interval_seconds: SECONDS_TO_KEEP_ROWS,
        memory_pool_size: Some(options.memory as u64),
        override_logical_codec: Some(codec.clone()),
        override_physical_codec: Some(codec),
        override_runtime_producer: Some(Arc::new(move |_| {
            let environment = RuntimeEnvBuilder::new().with_temp_file_path(&path).build_arc()?;
            forbid_files(&environment).map(|()| environment)
        })),
        ..ExecutorProcessConfig::default()
    };
    runtime()?.block_on(start_executor_process(config.into())).map_err(system)
}

/// A session's state, changed to send its plans to the scheduler at `url`.
pub(crate) fn client_state(mut state: SessionState, url: &str) -> Result<SessionState> {
    let codec = Arc::new(Codec::new(Replica::default()));
    *state.config_mut() = state.config().clone().with_ballista_logical_extension_codec(codec);
    Ok(state.upgrade_for_ballista(url.to_owned())?)
}

/// DataFusion would read and write any file that a plan names, for anyone who can reach the port.
fn forbid_files(environment: &RuntimeEnv) -> datafusion::error::Result<()> {
    environment.deregister_object_store(ObjectStoreUrl::local_filesystem().as_ref()).map(drop)
}

fn host_in_url(host: IpAddr) -> String {
    if host.is_ipv6() { format!("[{host}]") } else { host.to_string() }
}

fn system(error: BallistaError) -> Error {
    Error::System(error.into())
}
