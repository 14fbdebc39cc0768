//! `deskless export`: writes a company's tickets, oldest first, in a format that `import` reads back.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write, stdout};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use deskless_app::runtime::environment::Environment;
use deskless_domain::integrations::import::options::CUSTOM_FIELD_PREFIX;
use deskless_domain::spreadsheet;
use futures::{StreamExt, TryStreamExt, stream};
use serde_json::{Value, json};

use crate::client::{ApiError, Client, ServerArguments, text};

const CONCURRENCY: usize = 8;
/// Download URLs expire after five minutes, and earlier files may be slow to save. The list is fetched again
/// after this time.
const URLS_FRESH_FOR: Duration = Duration::from_mins(2);
const COLUMNS: &str = "number id external_id title description status priority category tags issue_type department \
    requester_email requester_name assignee resolution_text created_at updated_at resolved_at closed_at";
/// These follow the custom fields, so that no earlier column has moved.
const LAST_COLUMNS: &str = "waiting_on snoozed_until participants outbound outbound_author mailbox is_email \
    satisfaction_score satisfaction_comment rated_at";
const COPIED_FIELDS: &str = "id number external_id title description status priority category tags issue_type \
    custom_fields waiting_on snoozed_until outbound created_at updated_at resolved_at closed_at";
const COPIED_COMMENT_FIELDS: &str =
    "body format visibility author_name sent_by to cc bcc is_email was_resolution created_at";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// One ticket a line, with its comments
    Jsonl,
    /// For a spreadsheet, without comments
    Csv,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    server: ServerArguments,
    #[arg(long, value_enum, default_value = "jsonl")]
    format: Format,
    /// Also save the attachments into this folder
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
}

struct Export {
    client: Client,
    arguments: Arguments,
    issue_types: Vec<Value>,
    fields: Vec<Value>,
    departments: Vec<Value>,
    mailboxes: Vec<Value>,
    people: Mutex<HashMap<String, Value>>,
}

pub async fn run(arguments: Arguments, environment: &Environment) -> Result<()> {
    let client = arguments.server.client(environment)?;
    // Only an admin can read the audit log. Anyone else would silently export only the tickets that they can
    // see.
    client.get("/api/v1/audit?limit=1").await.context("an export takes an admin's token")?;
    let export = Export {
        issue_types: client.list("/api/v1/issue-types").await?,
        fields: client.list("/api/v1/field-definitions").await?,
        departments: client.list("/api/v1/departments").await?,
        mailboxes: client.list("/api/v1/mailboxes").await?,
        client,
        arguments,
        people: Mutex::default(),
    };
    let fetched = FetchedTickets::fetch(&export.client).await?;
    export.write_all(&fetched).await
}

/// The company's tickets in a temporary file. The API lists them newest first, so the file is read backwards.
struct FetchedTickets {
    file: File,
    /// Where each ticket is in the file.
    ranges: Vec<Range<u64>>,
}

impl FetchedTickets {
    async fn fetch(client: &Client) -> Result<Self> {
        let mut file = tempfile::tempfile()?;
        let mut ranges = Vec::new();
        let append = |ticket: Value| {
            let start = file.stream_position()?;
            file.write_all(ticket.to_string().as_bytes())?;
            ranges.push(start..file.stream_position()?);
            Ok(())
        };
        client.for_each_item("/api/v1/tickets", append).await?;
        Ok(Self { file, ranges })
    }

    fn oldest_first(&self) -> impl Iterator<Item = Result<Value>> {
        self.ranges.iter().rev().map(|range| self.read(range))
    }

    fn read(&self, range: &Range<u64>) -> Result<Value> {
        let mut bytes = vec![0; usize::try_from(range.end - range.start)?];
        let mut file = &self.file;
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
        Ok(serde_json::from_slice(&bytes)?)
    }
}

fn cell(ticket: &Value, column: &str) -> String {
    match column
        .strip_prefix(CUSTOM_FIELD_PREFIX)
        .map_or(&ticket[column], |key| &ticket["custom_fields"][key])
    {
        Value::Null => String::new(),
        Value::String(text) => spreadsheet::escape_formula(text),
        Value::Array(tags_or_people) => {
            let items = tags_or_people.iter().map(|item| text(item.get("email").unwrap_or(item)));
            spreadsheet::escape_formula(&items.collect::<Vec<_>>().join(", "))
        }
        number => number.to_string(),
    }
}

fn pick(from: &Value, names: &str) -> Value {
    names.split(' ').map(|name| (name, from[name].clone())).collect()
}

/// Keeps only the characters that every file system takes, and only the last hundred bytes.
fn safe_file_name(name: &str) -> String {
    let safe: String =
        name.chars().map(|c| if c.is_alphanumeric() || ".-".contains(c) { c } else { '_' }).collect();
    safe[safe.ceil_char_boundary(safe.len().saturating_sub(100))..].to_owned()
}

impl Export {
    async fn write_all(&self, fetched: &FetchedTickets) -> Result<()> {
        let mut tickets = stream::iter(fetched.oldest_first())
            .map(|ticket| async { self.export_ticket(ticket?).await })
            .buffered(CONCURRENCY);
        let columns = self.csv_columns();
        let progress = indicatif::ProgressBar::new(fetched.ranges.len() as u64);
        let mut out = BufWriter::new(stdout());
        if self.arguments.format == Format::Csv {
            write!(out, "{}", spreadsheet::header(&columns))?;
        }
        while let Some(ticket) = tickets.try_next().await? {
            match self.arguments.format {
                Format::Jsonl => writeln!(out, "{ticket}")?,
                Format::Csv => {
                    write!(out, "{}", spreadsheet::row(columns.iter().map(|column| cell(&ticket, column))))?
                }
            }
            progress.inc(1);
        }
        progress.finish_and_clear();
        Ok(out.flush()?)
    }

    fn csv_columns(&self) -> Vec<String> {
        let custom = self.fields.iter().map(|field| format!("{CUSTOM_FIELD_PREFIX}{}", text(&field["key"])));
        let names = |columns: &'static str| columns.split(' ').map(str::to_owned);
        names(COLUMNS).chain(custom).chain(names(LAST_COLUMNS)).collect()
    }

    /// Builds the exported form of `ticket`. Ids are replaced by names, because they mean nothing in another
    /// company.
    async fn export_ticket(&self, ticket: Value) -> Result<Value> {
        let mut out = pick(&ticket, COPIED_FIELDS);
        out["resolution_text"] = ticket["resolution"]["resolution_text"].clone();
        out["satisfaction_score"] = ticket["satisfaction"]["score"].clone();
        out["satisfaction_comment"] = ticket["satisfaction"]["comment"].clone();
        out["rated_at"] = ticket["satisfaction"]["rated_at"].clone();
        out["is_email"] = ticket["mail"].is_object().into();
        self.add_config_names(&ticket, &mut out);
        self.add_people(&ticket, &mut out).await?;
        if self.arguments.format == Format::Jsonl || self.arguments.files.is_some() {
            self.add_conversation(&ticket, &mut out).await?;
        }
        Ok(out)
    }

    fn add_config_names(&self, ticket: &Value, out: &mut Value) {
        let find = |all: &[Value], by: &str, wanted: &Value, name: &str| {
            all.iter().find(|entry| entry[by] == *wanted).map(|entry| entry[name].clone()).into()
        };
        out["issue_type_label"] = find(&self.issue_types, "key", &ticket["issue_type"], "label");
        out["department"] = find(&self.departments, "id", &ticket["department_id"], "name");
        out["mailbox"] = find(&self.mailboxes, "id", &ticket["mailbox_id"], "address");
        let used =
            self.fields.iter().filter(|field| ticket["custom_fields"].get(text(&field["key"])).is_some());
        out["field_definitions"] = used.map(|field| pick(field, "key label datatype visibility")).collect();
    }

    async fn add_people(&self, ticket: &Value, out: &mut Value) -> Result<()> {
        let mut requester = self.author(ticket, &ticket["requester_id"]).await?;
        out["requester_email"] = requester["email"].take();
        out["requester_name"] = requester["name"].take();
        out["assignee"] = self.person(&ticket["current_assignee_id"]).await?["email"].take();
        out["outbound_author"] = self.person(&ticket["outbound_author_id"]).await?["email"].take();
        let mut participants = Vec::new();
        for id in ticket["participant_ids"].as_array().into_iter().flatten() {
            participants.push(self.person(id).await?);
        }
        // A guest has no address, and so could not be found again.
        participants.retain(|person| person["email"].is_string());
        out["participants"] = participants.into();
        Ok(())
    }

    async fn add_conversation(&self, ticket: &Value, out: &mut Value) -> Result<()> {
        let path = format!("/api/v1/tickets/{}", text(&ticket["id"]));
        let files = self.save_attachments(ticket, &format!("{path}/attachments")).await?;
        let files_of = |comment: &Value| {
            files.iter().filter(|(owner, _)| owner == comment).map(|(_, file)| file.clone()).collect()
        };
        let mut comments = Vec::new();
        for comment in self.client.list(&format!("{path}/comments")).await? {
            let mut exported = pick(&comment, COPIED_COMMENT_FIELDS);
            exported["author_email"] = self.author(ticket, &comment["author_id"]).await?["email"].take();
            exported["attachments"] = files_of(&comment["id"]);
            comments.push(exported);
        }
        out["comments"] = comments.into();
        out["attachments"] = files_of(&Value::Null);
        Ok(())
    }

    /// Returns each file with the id of its comment.
    async fn save_attachments(&self, ticket: &Value, path: &str) -> Result<Vec<(Value, Value)>> {
        let mut files = Vec::new();
        let (mut listed, mut listed_at) = (self.client.list(path).await?, Instant::now());
        while let Some(file) = listed.get(files.len()) {
            files.push((file["comment_id"].clone(), self.save_attachment(ticket, file).await?));
            if listed_at.elapsed() > URLS_FRESH_FOR {
                (listed, listed_at) = (self.client.list(path).await?, Instant::now());
            }
        }
        Ok(files)
    }

    /// Returns the address and name of someone who wrote on `ticket`. A requester from another company can be
    /// read only from the ticket itself.
    async fn author(&self, ticket: &Value, id: &Value) -> Result<Value> {
        let requester = &ticket["requester"];
        if requester.is_null() || requester["id"] != *id {
            return self.person(id).await;
        }
        let name = Some(&requester["name"]).filter(|name| !text(name).is_empty());
        Ok(json!({"email": requester["email"], "name": name}))
    }

    /// Returns a person's address and name. Both are null if the person was deleted or belongs to another
    /// company.
    async fn person(&self, id: &Value) -> Result<Value> {
        let people = || self.people.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(id) = id.as_str() else { return Ok(json!({})) };
        if let Some(known) = people().get(id) {
            return Ok(known.clone());
        }
        let person = match self.client.get(&format!("/api/v1/users/{id}")).await {
            Err(error)
                if error.downcast_ref::<ApiError>().is_some_and(|api_error| api_error.status == 404) =>
            {
                json!({})
            }
            found => {
                let found = found?;
                let name =
                    [&found["name"], &found["username"]].into_iter().find(|name| !text(name).is_empty());
                json!({"email": found["email"], "name": name})
            }
        };
        people().insert(id.to_owned(), person.clone());
        Ok(person)
    }

    async fn save_attachment(&self, ticket: &Value, file: &Value) -> Result<Value> {
        let mut saved = pick(file, "filename mime_type size_bytes is_original");
        let Some(folder) = &self.arguments.files else { return Ok(saved) };
        let name = format!("{}-{}", text(&file["id"]), safe_file_name(text(&file["filename"])));
        let ticket_folder = folder.join(ticket["number"].to_string());
        let path = ticket_folder.join(name);
        let created = std::fs::create_dir_all(&ticket_folder).and_then(|()| File::create(&path));
        let mut out = created.with_context(|| format!("cannot write {}", path.display()))?;
        let mut response = self.client.download(file).await?;
        while let Some(chunk) = response.chunk().await? {
            out.write_all(&chunk)?;
        }
        saved["path"] = json!(path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/"));
        Ok(saved)
    }
}
