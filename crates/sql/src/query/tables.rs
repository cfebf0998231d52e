//! The tables and files that a statement names, with their columns' names in lower case.

use std::path::Path;
use std::slice;
use std::sync::Arc;

use datafusion::catalog::{
    CatalogProvider, CatalogProviderList, MemoryCatalogProvider, MemoryCatalogProviderList,
    MemorySchemaProvider, SchemaProvider, TableProvider,
};
use datafusion::common::Column as ColumnName;
use datafusion::datasource::listing::{
    ListingTable, ListingTableConfig, ListingTableConfigExt, ListingTableUrl,
};
use datafusion::datasource::{ViewTable, provider_as_source};
use datafusion::execution::SessionState;
use datafusion::logical_expr::{Expr, LogicalPlanBuilder};
use datafusion::sql::parser::Statement;
use futures::TryStreamExt;
use url::Url;

use super::Planner;
use super::headings::Headings;
use crate::error::{invalid, refuse, unsupported};
use crate::read::{Provider, SCHEMA};
use crate::types::column_for;
use crate::{Error, Result};

/// The schema in which a table also has the column [`RID`](crate::read::RID). No user can name it, as
/// it is not in lower case.
pub const WITH_RIDS: &str = "TARGET";

/// A catalog of all that the statement names. Their columns' spellings go into `headings`.
pub async fn open(
    planner: &Planner<'_>,
    statement: &Statement,
    headings: &mut Headings,
) -> Result<Arc<dyn CatalogProviderList>> {
    let state = &planner.state;
    let (plain, with_rids) = (MemorySchemaProvider::new(), MemorySchemaProvider::new());
    for reference in state.resolve_table_references(statement)? {
        let name = reference.table();
        let schema = match reference.schema() {
            None => &plain,
            Some(WITH_RIDS) => &with_rids,
            Some(_) => return unsupported(format_args!("the qualified name {reference}")),
        };
        let table: Arc<dyn TableProvider> = match Provider::open(&planner.source, name) {
            Ok(table) => {
                headings.learn(table.table.schema.columns().iter().cloned());
                let table = table.folded();
                Arc::new(if reference.schema().is_some() { table.with_rids() } else { table })
            }
            Err(Error::Database(pagewood::Error::NoSuchTable { .. })) if name.contains('.') => {
                refuse([("reading a file on a cluster", planner.engine.is_remote)])?;
                open_file(state, planner.spellings.of_file(name)?, headings).await?
            }
            Err(_) if state.table_functions().contains_key(name) => continue,
            Err(error) => return Err(error),
        };
        schema.register_table(name.to_owned(), table)?;
    }
    let (catalog, list) = (MemoryCatalogProvider::new(), MemoryCatalogProviderList::new());
    catalog.register_schema(SCHEMA, Arc::new(plain))?;
    catalog.register_schema(WITH_RIDS, Arc::new(with_rids))?;
    list.register_catalog(
        state.config_options().catalog.default_catalog.clone(),
        Arc::new(catalog),
    );
    Ok(Arc::new(list))
}

/// A file, or the files that a pattern matches, in the format that its ending names.
async fn open_file(
    state: &SessionState,
    path: &str,
    headings: &mut Headings,
) -> Result<Arc<dyn TableProvider>> {
    let location = match Path::new(path) {
        file if file.is_file() => file_url(file)?,
        _ if path.contains(['*', '?']) => path.to_owned(),
        _ => return invalid(format_args!("there is no table or file called {path:?}")),
    };
    let config = ListingTableConfig::new(ListingTableUrl::parse(location)?).infer(state).await?;
    check_headers(state, &config).await?;
    let file = provider_as_source(Arc::new(ListingTable::try_new(config)?));
    let schema = file.schema();
    let fields = schema.fields().iter();
    headings.learn(fields.clone().map(column_for));
    let folded = fields.map(|field| {
        Expr::Column(ColumnName::new_unqualified(field.name())).alias(field.name().to_lowercase())
    });
    let plan = LogicalPlanBuilder::scan("file", file, None)?.project(folded)?.build()?;
    Ok(Arc::new(ViewTable::new(plan, None)))
}

/// DataFusion reads the columns of CSV files by position, so all must have the same header.
async fn check_headers(state: &SessionState, config: &ListingTableConfig) -> Result<()> {
    let (Some(options), Some(all), [url]) =
        (&config.options, &config.file_schema, &config.table_paths[..])
    else {
        unreachable!("the options and the schema of one path have been inferred");
    };
    if options.format.get_ext() != "csv" || !url.is_collection() {
        return Ok(());
    }
    let store = state.runtime_env().object_store(url)?;
    let mut files = url.list_all_files(state, &*store, "").await?;
    while let Some(file) = files.try_next().await? {
        let own = options.format.infer_schema(state, &store, slice::from_ref(&file)).await?;
        if !own.fields().iter().map(|it| it.name()).eq(all.fields().iter().map(|it| it.name())) {
            return invalid("the CSV files have different headers");
        }
    }
    Ok(())
}

/// In a plain path, DataFusion would take a `[` for the start of a pattern.
pub fn file_url(file: &Path) -> Result<String> {
    let url = Url::from_file_path(std::path::absolute(file)?).expect("the path is absolute");
    Ok(url.into())
}
