//! Random schemas, changes and queries with every feature, on a table and in SQLite.
//!
//! SQLite enforces the same constraints, so a change must succeed in both or in neither. Each query is
//! answered along every path that the planner knows.

use std::collections::BTreeSet;

use fastrand::Rng;
use rm::ColumnType::{Blob, Bool, Date, Int, Real, Text, Timestamp};
use rm::{
    Column, Condition, DatabaseOptions, Direction, Error, IndexInfo, IndexSpec, Query, Rid, Scan,
    Schema, Source, Table, Transaction, Upserted, Value,
};
use rstest::rstest;
use rusqlite::types::Value as SqlValue;
use rusqlite::{Connection, params_from_iter};

use crate::random::{Dice, Owned};
use crate::sqlite::{SIGNS, to_sql};
use crate::{assert_sound, rows};

type Writable<'t, 'db> = Table<&'t Transaction<'db>>;

/// SQLite's copy of the table `t`, which has each row's RID too.
struct Twin {
    sqlite: Connection,
    dice: Dice,
    columns_made: usize,
    last_number: i64,
    /// The kinds of plan that have been seen.
    seen: BTreeSet<&'static str>,
}

const PLAN_WORDS: [&str; 7] =
    ["alone", "table's order", " and on ", "on (", "sort", "no scan", "index count"];

impl Twin {
    fn run(&self, sql: &str) -> rusqlite::Result<u64> {
        self.sqlite.execute(sql, ()).map(|count| count as u64)
    }

    /// Runs what the table has just done, or refused. Both must agree, and a refusal needs a constraint.
    #[track_caller]
    fn follow<T>(&self, outcome: &rm::Result<T>, sql: &str, values: &[SqlValue]) -> Option<u64> {
        match (outcome, self.sqlite.execute(sql, params_from_iter(values))) {
            (Ok(_), Ok(count)) => Some(count as u64),
            (Err(Error::Duplicate { .. } | Error::NullValue { .. }), Err(error))
                if error.to_string().contains("constraint failed") =>
            {
                None
            }
            (ours, theirs) => panic!("{sql}: {:?} but {theirs:?}", ours.as_ref().err()),
        }
    }

    fn name(&mut self) -> String {
        self.columns_made += 1;
        format!("c{}", self.columns_made)
    }

    /// A column, and its definition in SQL.
    fn column(&mut self) -> (Column, String) {
        let types = [Int, Int, Real, Date, Text, Text, Timestamp, Bool, Blob];
        let (mut sql, column_type) = (self.name(), self.dice.rng.choice(types).unwrap());
        let mut column = Column::new(&sql, column_type);
        let default = self.dice.value(column_type);
        // SQL has no literal for every real.
        if self.dice.rng.u8(..3) == 0 && !default.value().is_null() && column_type != Real {
            let quoted =
                self.sqlite.query_row("SELECT quote(?)", [to_sql(default.value())], |row| {
                    row.get::<_, String>(0)
                });
            sql += &format!(" DEFAULT {}", quoted.unwrap());
            column = column.with_default(default.value());
            if self.dice.rng.bool() {
                sql += " NOT NULL";
                column = column.not_null();
            }
        }
        (column, sql)
    }

    fn pick(&mut self, schema: &Schema) -> Column {
        self.dice.rng.choice(schema.columns()).unwrap().clone()
    }

    /// Some columns, which often begin an index.
    fn some_columns(&mut self, table: &Table<impl Source>) -> Vec<Column> {
        let index = self.dice.rng.choice(table.indexes()).filter(|_| self.dice.rng.u8(..4) > 0);
        let mut columns = index.map_or(Vec::new(), |index| index.columns().to_vec());
        columns.truncate(self.dice.rng.usize(1..5));
        if columns.is_empty() || self.dice.rng.u8(..4) == 0 {
            columns.push(self.pick(table.schema()));
        }
        columns
    }

    fn operand(&mut self, column: &Column, values: &mut Vec<SqlValue>) -> Owned {
        let is_number = matches!(column.column_type(), Int | Real) && self.dice.rng.u8(..4) == 0;
        let other = self.dice.rng.choice([Int, Real]).unwrap();
        let value = self.dice.value(if is_number { other } else { column.column_type() });
        values.push(to_sql(value.value()));
        value
    }

    fn test(&mut self, column: &Column, values: &mut Vec<SqlValue>) -> (Condition, String) {
        let name = column.name();
        match self.dice.rng.u8(..12) {
            0 => (Condition::is_null(name), format!("{name} IS NULL")),
            1..4 => {
                let list: Vec<_> =
                    (0..self.dice.rng.u8(..7)).map(|_| self.operand(column, values)).collect();
                let sql = format!("{name} IN ({})", vec!["?"; list.len()].join(","));
                (Condition::is_in(name, list.iter().map(Owned::value)), sql)
            }
            kind @ 4..6 if column.column_type() == Text => {
                let Owned::Text(part) = self.dice.value(Text) else {
                    return self.test(column, values);
                };
                values.push(to_sql((&part).into()));
                match kind {
                    4 => (Condition::starts_with(name, &part), format!("instr({name}, ?) = 1")),
                    _ => (Condition::contains(name, &part), format!("instr({name}, ?) > 0")),
                }
            }
            kind => {
                let (comparison, sign) = SIGNS[if kind < 8 { 0 } else { self.dice.rng.usize(..6) }];
                let value = self.operand(column, values);
                (Condition::new(name, comparison, value.value()), format!("{name} {sign} ?"))
            }
        }
    }

    fn condition(
        &mut self,
        table: &Table<impl Source>,
        columns: &[Column],
        depth: u8,
        values: &mut Vec<SqlValue>,
    ) -> (Condition, String) {
        let is_any = depth > 0 && self.dice.rng.u8(..4) == 0;
        let (mut parts, mut sql) = (Vec::new(), vec![if is_any { "0" } else { "1" }.to_owned()]);
        for at in 0..if is_any { 2 } else { columns.len() } {
            let (part, text) = if is_any {
                let columns = self.some_columns(table);
                self.condition(table, &columns, depth - 1, values)
            } else {
                self.test(&columns[at], values)
            };
            let is_negated = self.dice.rng.u8(..6) == 0;
            parts.push(if is_negated { !part } else { part });
            sql.push(format!("{}({text})", if is_negated { "NOT " } else { "" }));
        }
        match is_any {
            true => (Condition::any_of(parts), sql.join(" OR ")),
            false => (Condition::all_of(parts), sql.join(" AND ")),
        }
    }

    /// A query, and the same after `FROM t`. Without an order, the latter goes by RID.
    fn query(
        &mut self,
        table: &Table<impl Source>,
        values: &mut Vec<SqlValue>,
    ) -> (Query, String, bool) {
        let columns = self.some_columns(table);
        let tested = &columns[..self.dice.rng.usize(..=columns.len())];
        let (condition, sql) = self.condition(table, tested, 2, values);
        let (mut query, reverse) = (Query::new().filter(condition), self.dice.rng.bool());
        let (mut order, mut last) = (String::new(), "");
        for column in &columns[self.dice.rng.usize(..=columns.len())..] {
            let descends = self.dice.rng.u8(..4) == 0;
            let direction = if descends { Direction::Descending } else { Direction::Ascending };
            query = query.then_by(column.name(), direction);
            last = if descends != reverse { "DESC" } else { "ASC" };
            order += &format!("{} {last} NULLS LAST, ", column.name());
        }
        let mut sql = format!("WHERE {sql} ORDER BY {order} rid {last}");
        if !order.is_empty() && self.dice.rng.bool() {
            let limit = self.dice.rng.u64(..70);
            (query, sql) = (query.limit(limit), format!("{sql} LIMIT {limit}"));
        }
        if self.dice.rng.bool() {
            query = query.columns(columns.iter().map(Column::name));
        }
        (if reverse { query.reverse() } else { query }, sql, !order.is_empty())
    }

    fn ask(&mut self, table: &Table<impl Source>) {
        let mut values = Vec::new();
        let (query, sql, is_ordered) = self.query(table, &mut values);
        let chosen = table.scan(&query).unwrap();
        let names: Vec<_> = chosen.columns().iter().map(Column::name).collect();
        let sql = format!("SELECT rid, {} FROM t {sql}", names.join(", "));
        let mut statement = self.sqlite.prepare(&sql).unwrap();
        let expected = statement.query_map(params_from_iter(values), |row| {
            let values: Vec<SqlValue> = (1..=names.len()).map(|at| row.get_unwrap(at)).collect();
            Ok((Rid::from_bits(row.get::<_, i64>(0)? as u64), format!("{values:?}")))
        });
        let expected: Vec<_> = expected.unwrap().map(Result::unwrap).collect();

        let by_columns = self.dice.rng.bool();
        let read =
            |scan: &mut Scan<_>| if by_columns { read_columns(scan) } else { read_rows(scan) };
        let sorted = |mut rows: Vec<(Rid, String)>| {
            rows.sort();
            rows
        };
        let mut note = |scan: &Scan<_>| {
            self.seen
                .extend(PLAN_WORDS.iter().filter(|word| scan.plan().to_string().contains(**word)));
        };
        let plain = table.scan(&query.clone().no_index()).unwrap();
        for mut scan in
            rm::internal::alternatives(table, &query).unwrap().into_iter().chain([chosen, plain])
        {
            let found = if is_ordered { read(&mut scan) } else { sorted(read(&mut scan)) };
            assert!(
                found == expected,
                "{}: {sql}: {} for {}",
                scan.plan(),
                found.len(),
                expected.len()
            );
            note(&scan);
        }
        let mut counting = table.scan(&query).unwrap();
        assert_eq!(
            counting.count_rows().unwrap(),
            expected.len() as u64,
            "{}: {sql}",
            counting.plan()
        );
        note(&counting);
        if !sql.contains("LIMIT") {
            let found = table.partitions(&query, 3).unwrap().iter_mut().flat_map(read).collect();
            assert!(sorted(found) == sorted(expected), "{sql}");
        }
    }

    fn look_up(&mut self, table: &Table<impl Source>, index: &IndexInfo) {
        let mut values = Vec::new();
        let key: Vec<_> =
            index.columns().iter().map(|column| self.operand(column, &mut values)).collect();
        let tests: Vec<_> = index.column_names().map(|name| format!("{name} = ?")).collect();
        let sql = format!("SELECT min(rid) FROM t WHERE {}", tests.join(" AND "));
        let expected = self.sqlite.query_row(&sql, params_from_iter(values), |row| row.get(0));
        let key: Vec<_> = key.iter().map(Owned::value).collect();
        let found = table.lookup(index.column_names()).unwrap().get(&key).unwrap();
        assert_eq!(found.map(|row| row.rid().to_bits() as i64), expected.unwrap(), "{key:?}");
    }

    /// Inserts or upserts a row, with values for most columns.
    fn put(&mut self, table: &mut Writable) {
        let mut row = Vec::new();
        for column in table.schema().columns().to_vec() {
            if !column.is_auto_increment() && self.dice.rng.u8(..8) > 0 {
                row.push((column.name().to_owned(), self.dice.value(column.column_type())));
            }
        }
        let named: Vec<_> =
            row.iter().map(|(name, value)| (name.as_str(), value.value())).collect();
        let unique: Vec<_> = table.indexes().into_iter().filter(IndexInfo::is_unique).collect();
        let key = self.dice.rng.choice(unique).filter(|_| self.dice.rng.bool());
        let outcome = match &key {
            Some(key) => table.upsert_named(key.column_names(), &named),
            None => table.insert_named(&named).map(Upserted::Inserted),
        };
        let rid = outcome.as_ref().map_or(-1, |done| done.rid().to_bits() as i64);
        let names: String = named.iter().map(|(name, _)| format!(", {name}")).collect();
        let places = ", ?".repeat(named.len());
        let mut sql = format!(
            "INSERT INTO t (rid, id{names}) VALUES ({rid}, {}{places})",
            self.last_number + 1
        );
        if let Some(key) = key {
            let sets: String =
                named.iter().map(|(name, _)| format!(", {name} = excluded.{name}")).collect();
            let key = Vec::from_iter(key.column_names()).join(", ");
            sql += &format!(" ON CONFLICT ({key}) DO UPDATE SET id = id{sets}");
        }
        self.follow(&outcome, &sql, &Vec::from_iter(named.iter().map(|&(_, value)| to_sql(value))));
        self.last_number += i64::from(matches!(outcome, Ok(Upserted::Inserted(_))));
    }

    fn change_rows(&mut self, table: &mut Writable) {
        let column = self.pick(table.schema());
        let value = self.dice.value(column.column_type());
        let deletes =
            column.is_auto_increment() || value.value().is_null() && !column.is_nullable();
        let mut values = if deletes { Vec::new() } else { vec![to_sql(value.value())] };
        let (query, sql, _) = self.query(table, &mut values);
        let (outcome, action) = match deletes {
            true if table.count(&query).unwrap() > 40 => return,
            true => (table.delete_where(&query), "DELETE FROM t".to_owned()),
            false => (
                table.update_where(&query, &[(column.name(), value.value())]),
                format!("UPDATE t SET {} = ?", column.name()),
            ),
        };
        let sql = format!("{action} WHERE rid IN (SELECT rid FROM t {sql})");
        assert_eq!(self.follow(&outcome, &sql, &values), outcome.ok(), "{sql}");
    }

    fn create_index(&mut self, table: &mut Writable) {
        let mut key: Vec<_> =
            table.schema().columns().iter().map(|column| column.name().to_owned()).collect();
        self.dice.rng.shuffle(&mut key);
        key.truncate(self.dice.rng.usize(1..4));
        if table.index_on(&key).is_ok() {
            return;
        }
        let is_unique = key.len() > 1 && self.dice.rng.u8(..3) == 0;
        let spec = IndexSpec::new().unique(is_unique);
        let spec = if self.dice.rng.u8(..3) > 0 {
            spec
        } else {
            spec.node_keys(self.dice.rng.usize(2..16))
        };
        let outcome = table.create_index_on(&key, spec);
        let kind = if is_unique { "UNIQUE" } else { "" };
        let sql = format!("CREATE {kind} INDEX i{} ON t ({})", self.name(), key.join(", "));
        self.follow(&outcome, &sql, &[]);
    }

    fn alter(&mut self, table: &mut Writable) {
        let old = self.pick(table.schema());
        let (old, is_id) = (old.name(), old.is_auto_increment());
        let sql = match self.dice.rng.u8(..3) {
            0 if !is_id => {
                let new = self.name();
                table.rename_column(old, &new).unwrap();
                format!("RENAME {old} TO {new}")
            }
            1 if !is_id && table.schema().columns().len() > 3 => {
                table.drop_column(old).unwrap();
                let sql = "SELECT list.name FROM pragma_index_list('t') list, pragma_index_info(list.name) info
                           WHERE info.name = ?";
                let mut indexes = self.sqlite.prepare(sql).unwrap();
                let indexes = indexes.query_map([old], |row| row.get::<_, String>(0)).unwrap();
                for index in Vec::from_iter(indexes) {
                    self.run(&format!("DROP INDEX {}", index.unwrap())).unwrap();
                }
                format!("DROP {old}")
            }
            _ => {
                let (column, sql) = self.column();
                table.add_column(column).unwrap();
                format!("ADD {sql}")
            }
        };
        self.run(&format!("ALTER TABLE t {sql}")).unwrap();
    }
}

#[rstest]
fn random_schemas_answer_as_in_sqlite(#[values(1, 2, 3, 4, 5, 6)] seed: u64) {
    let (folder, page_size) = (tempfile::tempdir().unwrap(), [512, 512, 4096][seed as usize % 3]);
    let options = DatabaseOptions::new().page_size(page_size).memory(64 * page_size);
    let mut twin = Twin {
        sqlite: Connection::open_in_memory().unwrap(),
        dice: Dice { rng: Rng::with_seed(seed), with_nan: false },
        columns_made: 0,
        last_number: 0,
        seen: BTreeSet::new(),
    };
    for round in 0..8 {
        let db = options.create(folder.path()).unwrap();
        let tx = db.begin_write().unwrap();
        if round == 0 {
            let (columns, sql): (Vec<_>, Vec<_>) = (0..4).map(|_| twin.column()).unzip();
            let columns = [Column::new("id", Int).auto_increment()].into_iter().chain(columns);
            let mut table = tx.create_table("t", Schema::from_columns(columns).unwrap()).unwrap();
            twin.run(&format!("CREATE TABLE t (rid, id, {})", sql.join(", "))).unwrap();
            (0..4).for_each(|_| twin.create_index(&mut table));
        }
        let mut table = tx.table("t").unwrap();
        for _ in 0..100 {
            match twin.dice.rng.u8(..100) {
                0..2 => twin.alter(&mut table),
                2..4 => twin.create_index(&mut table),
                4..10 => twin.change_rows(&mut table),
                10..20 => twin.ask(&table),
                _ => twin.put(&mut table),
            }
        }
        tx.commit_with(rm::Durability::Unsynced).unwrap();
        let table = || db.begin_read().unwrap().table("t").unwrap();
        if round == 5 {
            let before = rows(&table(), &Query::new());
            db.compact().unwrap();
            for (old, new) in before.iter().zip(rows(&table(), &Query::new())) {
                let id = old.get(0).as_int().filter(|&id| new.get(0) == Value::Int(id)).unwrap();
                twin.run(&format!("UPDATE t SET rid = {} WHERE id = {id}", new.rid().to_bits()))
                    .unwrap();
            }
        }
        let table = table();
        (0..40).for_each(|_| twin.ask(&table));
        table.indexes().iter().cycle().take(40).for_each(|index| twin.look_up(&table, index));
        assert_sound(&db);
    }
    assert!(twin.seen.len() + 1 >= PLAN_WORDS.len(), "{:?}", twin.seen);
}

fn read_rows(scan: &mut Scan<impl Source>) -> Vec<(Rid, String)> {
    let spell =
        |row: rm::Row| (row.rid(), format!("{:?}", Vec::from_iter(row.values().map(to_sql))));
    scan.map(|row| spell(row.unwrap())).collect()
}

fn read_columns(scan: &mut Scan<impl Source>) -> Vec<(Rid, String)> {
    let (mut rids, mut columns) = (Vec::new(), vec![Vec::new(); scan.columns().len()]);
    while let Some(more) = scan.next_columns(|at, value| columns[at].push(to_sql(value))).unwrap() {
        rids.extend_from_slice(more);
    }
    assert!(columns.iter().all(|column| column.len() == rids.len()));
    let spell = |row: usize| format!("{:?}", Vec::from_iter(columns.iter().map(|it| &it[row])));
    rids.iter().enumerate().map(|(row, &rid)| (rid, spell(row))).collect()
}
