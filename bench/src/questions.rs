//! The text of the benchmark's tickets.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

pub struct Questions(Vec<String>);

impl Questions {
    pub fn read(file: &Path) -> Result<Self> {
        let rows = csv::Reader::from_path(file)?.into_records().map(|row| Ok(row?[0].trim().to_owned()));
        let mut questions = rows.collect::<Result<Vec<_>>>()?;
        ensure!(!questions.is_empty(), "{} has no rows", file.display());
        // Such files are often sorted by topic, and neighbours would share most of their words.
        fastrand::Rng::with_seed(1).shuffle(&mut questions);
        Ok(Self(questions))
    }

    /// Twelve words each, of which a few are common and most are rare, as in real text.
    pub fn invented() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut question = || [(); 12].map(|()| format!("w{:.0}", 3000_f64.powf(random.f64()))).join(" ");
        Self((0..10_000).map(|_| question()).collect())
    }

    pub fn nth(&self, n: usize) -> &str {
        &self.0[n % self.0.len()]
    }

    pub fn ticket(&self, n: usize) -> Value {
        json!({"title": self.nth(n).chars().take(200).collect::<String>(), "description": self.nth(n)})
    }
}
