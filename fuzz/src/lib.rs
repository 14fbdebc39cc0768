//! What the fuzz targets share. A target fails if its parser panics, hangs or uses too much memory, or if the result
//! breaks an assertion.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use deskless_domain::id::CompanyId;
use deskless_domain::input::Input;
use deskless_domain::integrations::import::ImportedTickets;
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_import::{InputFile, Settings};

/// The fuzzer also reports a panic that `parse` catches.
pub fn parse_mail(raw: &[u8]) {
    let mail = deskless_mail::parse(raw);
    assert!(!mail.subject.contains(['\r', '\n']), "the subject has several lines");
}

pub fn parse_mail_body(content_type: &str, body: &[u8]) {
    let headers =
        format!("From: sam@example.net\nContent-Type: {content_type}\nContent-Transfer-Encoding: base64");
    parse_mail(format!("{headers}\n\n{}\n", BASE64_STANDARD.encode(body)).as_bytes());
}

/// Reads `content` as an import's file, if it starts with `start`. The API must accept every ticket that it gives.
pub fn import(start: &[u8], content: &[u8]) {
    // A workbook is a ZIP file, which a library reads.
    if !content.starts_with(start) || content.starts_with(b"PK") {
        return;
    }
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, content).expect("room for the file");
    let files = [InputFile { path: file.path().to_owned(), name: "file".to_owned() }];
    let Ok(plan) = deskless_import::scan(&files, Settings::default()).plan else { return };

    let runtime = tokio::runtime::Builder::new_current_thread().build().expect("a runtime");
    runtime.block_on(async {
        let mut batches = Arc::new(plan).batches(0);
        while let Some(Ok(batch)) = batches.recv().await {
            let Ok(ImportedTickets(tickets)) = ImportedTickets::read(&batch.tickets()) else {
                assert!(batch.parts.is_empty(), "the API refuses the batch");
                continue;
            };
            assert_eq!(tickets.into_iter().find_map(Result::err), None);
        }
    });
}

pub fn ticket() -> Ticket {
    Ticket::draft(CompanyId::generate(), Time::from_seconds(0))
}
