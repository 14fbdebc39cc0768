//! `deskless rebuild`: recomputes the dashboard's counters, the reports and the search index.

use anyhow::{Context, Result};
use deskless_app::background::operator;
use deskless_domain::handle::Slug;
use deskless_domain::input::Input;

use crate::table::TableArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// One company. All of them if left out
    #[arg(long, value_name = "SLUG", value_parser = Slug::parse)]
    company: Option<Slug>,
    #[command(flatten)]
    table: TableArguments,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let worker = arguments.table.open_existing().await?;
    for company in
        operator::companies(&worker, arguments.company.as_ref()).await.context("cannot read the company")?
    {
        let tickets = operator::rebuild(&worker, &company)
            .await
            .with_context(|| format!("{} is unfinished; run this again", company.slug))?;
        println!("{}: {tickets} tickets counted and indexed", company.slug);
    }
    Ok(())
}
