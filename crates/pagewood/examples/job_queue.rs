//! A queue of jobs that several threads claim, retry and finish, each exactly once.
//!
//! One transaction runs at a time, so a job is found and marked as running before any other worker can
//! see it. The work itself runs outside of any transaction.

use std::error::Error;
use std::thread;
use std::time::Duration;

use pagewood::ColumnType::{Int, Text, Timestamp as Time};
use pagewood::{
    Column, Comparison, Condition, Database, IndexSpec, Query, Result, Schema, Timestamp,
};

const JOBS: i64 = 60;
const WORKERS: usize = 4;
const RETRY_AFTER_MICROS: i64 = 2000;

struct Job {
    id: i64,
    input: i64,
    attempt: i64,
}

fn create(db: &Database) -> Result<()> {
    let tx = db.begin_write()?;
    let schema = Schema::from_columns([
        Column::new("id", Int).auto_increment(),
        Column::new("input", Int).not_null(),
        Column::new("state", Text).not_null().with_default("ready"),
        Column::new("run_at", Time).not_null(),
        Column::new("attempts", Int).not_null().with_default(0),
    ])?;
    let mut jobs = tx.create_table("jobs", schema)?;
    jobs.create_index_on(["id"], IndexSpec::new().unique(true))?;
    // With this index, a claim reads a few pages however many jobs are done.
    jobs.create_index_on(["state", "run_at"], IndexSpec::new())?;
    for input in 0..JOBS {
        jobs.insert_named(&[("input", input.into()), ("run_at", now_plus(0).into())])?;
    }
    tx.create_table("results", Schema::new([("job", Int), ("output", Int)])?)?;
    tx.commit()
}

fn in_state(state: &str) -> Query {
    Query::new().filter(Condition::new("state", Comparison::Eq, state))
}

/// Takes the job that has been due the longest.
fn claim(db: &Database) -> Result<Option<Job>> {
    let tx = db.begin_write()?;
    let mut jobs = tx.table("jobs")?;
    let due = in_state("ready").filter(Condition::new("run_at", Comparison::Le, now_plus(0)));
    let Some(row) = jobs.scan(&due.order_by("run_at").limit(1))?.next().transpose()? else {
        return Ok(None);
    };
    let attempt = row.field::<i64>("attempts")? + 1;
    jobs.update_named(row.rid(), &[("state", "running".into()), ("attempts", attempt.into())])?;
    tx.commit()?;
    Ok(Some(Job { id: row.field("id")?, input: row.field("input")?, attempt }))
}

/// The work, which fails once or twice for two jobs in three.
fn attempt(job: &Job) -> Option<i64> {
    (job.attempt > job.input % 3).then_some(job.input * job.input)
}

/// Stores a job's output and marks it as done, in one commit. Without an output it is put back.
fn finish(db: &Database, job: &Job, output: Option<i64>) -> Result<()> {
    let tx = db.begin_write()?;
    let (mut jobs, mut results) = (tx.table("jobs")?, tx.table("results")?);
    let this = Query::new().filter(Condition::new("id", Comparison::Eq, job.id));
    if let Some(output) = output {
        results.insert(&[job.id.into(), output.into()])?;
        jobs.update_where(&this, &[("state", "done".into())])?;
    } else {
        let later = now_plus(RETRY_AFTER_MICROS);
        jobs.update_where(&this, &[("state", "ready".into()), ("run_at", later.into())])?;
    }
    tx.commit()
}

fn work(db: &Database) -> Result<()> {
    while db.begin_read()?.table("jobs")?.count(&in_state("done"))? < JOBS as u64 {
        match claim(db)? {
            Some(job) => finish(db, &job, attempt(&job))?,
            None => thread::sleep(Duration::from_millis(1)),
        }
    }
    Ok(())
}

fn now_plus(micros: i64) -> Timestamp {
    Timestamp::from_micros(Timestamp::now().micros() + micros, Some(0)).expect("it is not yet 9999")
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let db = Database::create(folder.path().join("queue.db"))?;
    create(&db)?;

    // A crash leaves the jobs that were under way as running, so every start puts them back.
    let tx = db.begin_write()?;
    tx.table("jobs")?.update_where(&in_state("running"), &[("state", "ready".into())])?;
    tx.commit()?;

    thread::scope(|scope| {
        let workers = [(); WORKERS].map(|()| scope.spawn(|| work(&db)));
        workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))
    })?;

    let snapshot = db.begin_read()?;
    let (by_id, mut finished) = (snapshot.table("jobs")?.lookup(["id"])?, Vec::new());
    for result in snapshot.table("results")?.scan(&Query::new().order_by("job"))? {
        let result = result?;
        let job = by_id.get(&[result.get(0)])?.ok_or("a result has no job")?;
        let input: i64 = job.field("input")?;
        assert_eq!(result.field::<i64>("output")?, input * input);
        assert_eq!(job.field::<i64>("attempts")?, input % 3 + 1, "no attempt was claimed twice");
        finished.push(job.field::<i64>("id")?);
    }
    assert_eq!(finished, Vec::from_iter(1..=JOBS));
    println!("{WORKERS} workers finished {JOBS} jobs, each exactly once");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
