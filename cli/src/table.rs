//! The flags that name the table that an operator's command works on.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use deskless_app::Worker;
use deskless_domain::time::Clock;
use deskless_store::Table;

pub const DEFAULT_DATA: &str = ".deskless";

#[derive(clap::Args)]
pub struct TableArguments {
    /// The local data folder, whether or not a server is running on it
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
    data: PathBuf,
    /// A deployed table instead, reached with the usual AWS profile or variables
    #[arg(long, value_name = "NAME", conflicts_with = "data")]
    table: Option<String>,
}

impl TableArguments {
    /// Like [`TableArguments::open`], but does not make a new data folder.
    pub async fn open_existing(self) -> Result<Worker> {
        let exists = self.table.is_some() || deskless_local::has_database(&self.data);
        ensure!(
            exists,
            "{} holds no desk; name its folder with --data, or a table with --table",
            self.data.display()
        );
        self.open().await
    }

    #[expect(clippy::disallowed_methods, reason = "this is an operator's command")]
    pub async fn open(self) -> Result<Worker> {
        let Some(name) = self.table else { return deskless_local::open_worker(&self.data) };
        let config = aws_config::load_from_env().await;
        ensure!(config.region().is_some(), "no AWS region is set; set AWS_REGION or AWS_PROFILE");
        Ok(Worker::new(Table::new(config, name), Clock::default()))
    }
}
