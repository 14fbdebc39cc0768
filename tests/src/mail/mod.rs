//! Mail in and out. Every message here is written for its test.

mod inbound;
mod outbound;
mod quarantine;
mod ses;
mod threading;

use serde_json::Value;

use crate::harness::{Client, Mail, text};

const SUPPORT_ADDRESS: &str = "acme@deskless.localhost";

/// A plain message. `headers` are lines, and come first so that they may stand in for the usual ones.
pub fn raw_message(from: &str, subject: &str, headers: &str, body: &str) -> String {
    let usual = [
        format!("From: {from}"),
        format!("To: {SUPPORT_ADDRESS}"),
        format!("Subject: {subject}"),
        format!("Message-ID: <{}@client.example>", uuid::Uuid::new_v4()),
    ];
    let is_given =
        |line: &String| headers.lines().any(|given| given.split(':').next() == line.split(':').next());
    let lines: Vec<_> =
        headers.lines().map(str::to_owned).chain(usual.into_iter().filter(|line| !is_given(line))).collect();
    format!("{}\r\n\r\n{}", lines.join("\r\n"), body.replace('\n', "\r\n"))
}

impl Mail {
    /// What a mail program makes of pressing Reply.
    pub fn compose_reply(&self, from: &str, headers: &str, body: &str) -> String {
        let threading =
            format!("To: {}\nIn-Reply-To: {}\n{headers}", self.reply_to, self.header("Message-ID"));
        raw_message(from, &self.subject, &threading, body)
    }
}

impl Client {
    pub async fn post_inbound_mail(&self, raw: impl Into<Vec<u8>>) -> Value {
        self.send("POST", "/api/v1/inbound-mail", raw).await.is(200)
    }

    /// The ticket that a message opens.
    pub async fn create_ticket_by_mail(&self, raw: impl Into<Vec<u8>>) -> Value {
        let received = self.post_inbound_mail(raw).await;
        assert_eq!(received["outcome"], "ticket", "{received}");
        self.get(&format!("/api/v1/tickets/{}", text(&received["ticket_id"]))).await.is(200)
    }

    pub async fn list_for_ticket(&self, ticket: &Value, list: &str) -> Value {
        self.list(&format!("/api/v1/tickets/{}/{list}", ticket["number"])).await
    }
}

pub fn mail_to<'a>(mails: &'a [Mail], address: &str) -> &'a Mail {
    let mut found = mails.iter().filter(|mail| mail.to == address);
    let first = found.next().unwrap_or_else(|| panic!("none to {address} in {mails:#?}"));
    assert!(found.next().is_none(), "several to {address} in {mails:#?}");
    first
}
