//! The text of the benchmark's tickets.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

/// A message has questions added until it has this many words, which makes about a hundred on average.
const MIN_MESSAGE_WORDS: usize = 92;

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

    /// Questions of twelve words each, of which a few are common and most are rare, as in real text.
    pub fn invented() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut question = || [(); 12].map(|()| format!("w{:.0}", 3000_f64.powf(random.f64()))).join(" ");
        Self((0..10_000).map(|_| question()).collect())
    }

    pub fn title(&self, n: usize) -> String {
        self.0[n % self.0.len()].chars().take(200).collect()
    }

    /// Questions picked at random and joined. The same `n` gives the same message.
    pub fn message(&self, n: usize) -> String {
        let mut random = fastrand::Rng::with_seed(n as u64);
        let mut words = Vec::new();
        while words.len() < MIN_MESSAGE_WORDS {
            words.extend(self.0[random.usize(..self.0.len())].split_whitespace());
        }
        words.join(" ")
    }

    /// Writes tickets as a spreadsheet would have them, each with a requester of its own.
    pub fn write_csv(&self, path: &Path, rows: usize) -> Result<()> {
        let mut file = csv::Writer::from_path(path)?;
        file.write_record(["Subject", "Description", "Email"])?;
        for n in 0..rows {
            file.write_record([self.title(n), self.message(n), format!("customer{n}@example.com")])?;
        }
        Ok(file.flush()?)
    }

    pub fn ticket(&self, n: usize) -> Value {
        json!({"title": self.title(n), "description": self.message(n)})
    }
}
