//! DataFusion as a session sets it up, with the threads that it runs on.

use std::num::NonZero;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, RwLock};
use std::thread::{self, available_parallelism};

use datafusion::config::ConfigOptions;
use datafusion::error::DataFusionError;
use datafusion::execution::FunctionRegistry;
use datafusion::execution::memory_pool::FairSpillPool;
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::functions::datetime::now::NowFunc;
use datafusion::logical_expr::{LogicalPlan, Statement as PlannedStatement};
use datafusion::prelude::SessionConfig;
use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast;
use futures::FutureExt;
use tokio::runtime::{self, Runtime};

use super::json_lines::JsonLines;
use super::overflow::CheckOverflow;
use crate::error::unsupported;
use crate::session::STACK_SIZE;
use crate::types::CastTypes;
use crate::{Canceller, Result};

/// With less, a thread would spill more than it gains.
const MIN_MEMORY_PER_THREAD: usize = 4 << 20;
/// The memory of a thread for each row of a batch, so that a sort holds many batches before it spills.
const MEMORY_PER_BATCH_ROW: usize = 4096;

#[derive(Debug)]
pub struct Engine {
    /// It has no tables. Each statement adds its own to a copy.
    pub state: SessionState,
    pub runtime: Runtime,
    pub canceller: Canceller,
    /// Whether queries run on a cluster.
    pub is_remote: bool,
}

impl Engine {
    pub fn new(memory: usize) -> Result<Engine> {
        let threads = cores().min(memory / MIN_MEMORY_PER_THREAD).max(1);
        let share = memory / threads;
        let mut config = SessionConfig::new()
            .with_target_partitions(threads)
            .with_batch_size((share / MEMORY_PER_BATCH_ROW).clamp(64, 8192))
            .with_sort_spill_reservation_bytes(share / 8);
        let options = config.options_mut();
        options.execution.sort_in_place_threshold_bytes = (share / 16).min(1 << 20);
        options.execution.sort_pushdown_buffer_capacity = share / 16;
        // Only a join that builds one table for all threads tells its other side which keys it wants.
        options.optimizer.hash_join_single_partition_threshold = (memory / 16).max(1 << 20);
        // That is where an index has them, so one can give either order.
        options.sql_parser.default_null_ordering = "nulls_last".into();
        options.explain.physical_plan_only = true;
        // With a cache of folders, a pattern would miss the files that were made since its first use.
        let environment = RuntimeEnvBuilder::new()
            .with_object_list_cache_limit(0)
            .with_memory_pool(Arc::new(FairSpillPool::new(memory)));
        let mut state = SessionStateBuilder::new()
            .with_default_features()
            .with_config(config)
            .with_runtime_env(environment.build_arc()?)
            .with_type_planner(Arc::new(CastTypes))
            .with_optimizer_rule(Arc::new(CheckOverflow));
        state.expr_planners().get_or_insert_default().push(Arc::new(CheckOverflow));
        let mut state = state.build();
        state.register_file_format(Arc::new(JsonLines), false)?;
        // From its first rows alone, a file's later fields would be dropped and its later reals cut.
        let files = state.table_options_mut();
        files.csv.schema_infer_max_rec = Some(usize::MAX);
        files.json.schema_infer_max_rec = Some(usize::MAX);
        // Without a zone, `now()` would be stored as a time in the zone of its column.
        let mut in_utc = ConfigOptions::new();
        in_utc.execution.time_zone = Some("+00:00".into());
        state.register_udf(Arc::new(NowFunc::new_with_config(&in_utc).into()))?;
        Ok(Engine { state, runtime: runtime()?, canceller: Canceller::default(), is_remote: false })
    }

    /// Runs a future until it ends or the statement is cancelled.
    pub fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        // A fault of DataFusion's must not end the program, and with it an open transaction.
        let work = AssertUnwindSafe(self.canceller.guard(work)).catch_unwind();
        let fault = || DataFusionError::Execution("DataFusion failed on this statement".into());
        self.runtime.block_on(work).map_err(|_| fault())?
    }

    /// Carries out `SET`, for one of DataFusion's options.
    pub fn set(&mut self, statement: ast::Statement) -> Result<()> {
        let planning = self.state.statement_to_plan(Statement::Statement(statement.into()));
        let LogicalPlan::Statement(PlannedStatement::SetVariable(set)) =
            self.runtime.block_on(planning)?
        else {
            return unsupported("this form of SET");
        };
        Ok(self.state.config_mut().options_mut().set(&set.variable, &set.value)?)
    }
}

/// A runtime whose threads have the stack that a deep statement needs.
pub fn runtime() -> Result<Runtime> {
    // Tokio panics if it cannot start a worker, so as many threads are tried first, all at once.
    let (cores, gate) = (cores(), RwLock::new(()));
    thread::scope(|scope| {
        let _closed = gate.write();
        let builder = || thread::Builder::new().stack_size(STACK_SIZE);
        (0..cores).try_for_each(|_| builder().spawn_scoped(scope, || drop(gate.read())).map(drop))
    })?;
    let mut builder = runtime::Builder::new_multi_thread();
    Ok(builder.worker_threads(cores).thread_stack_size(STACK_SIZE).enable_all().build()?)
}

fn cores() -> usize {
    available_parallelism().map_or(1, NonZero::get)
}
