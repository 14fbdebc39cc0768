//! Inbound and outbound mail. Every message here was written for its test.

mod daily_limit;
mod domains;
mod inbound;
mod outbound;
mod quarantine;
mod replies;
mod screening;
mod senders;
mod ses;
mod side_conversations;
mod suppressions;
mod threading;

use serde_json::Value;

use crate::harness::{Client, Mail, text};

const SUPPORT_ADDRESS: &str = "acme@deskless.localhost";

/// Builds a plain-text message. `headers` holds one header on each line, and these replace the default ones.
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

/// Builds the report that a mail server sends when the mail with `message_id` does not reach `recipient`.
pub fn bounce(message_id: &str, recipient: &str, status: &str) -> String {
    let action = if status.starts_with('5') { "failed" } else { "delayed" };
    let report = format!(
        "--b\n\nSorry.\n--b\nContent-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example\n\n\
         Final-Recipient: rfc822; {recipient}\nAction: {action}\nStatus: {status}\n\n\
         --b\nContent-Type: text/rfc822-headers\n\nMessage-ID: {message_id}\n--b--"
    );
    let headers = "Content-Type: multipart/report; report-type=delivery-status; boundary=b";
    raw_message("MAILER-DAEMON@mx.example", "Undelivered", headers, &report)
}

impl Mail {
    /// Builds the message that a mail program would send in reply to this one.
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

    /// Posts a message, asserts that it creates a ticket, and returns the ticket.
    pub async fn create_ticket_by_mail(&self, raw: impl Into<Vec<u8>>) -> Value {
        let received = self.post_inbound_mail(raw).await;
        assert_eq!(received["outcome"], "ticket", "{received}");
        self.get(&format!("/api/v1/tickets/{}", text(&received["ticket_id"]))).await.is(200)
    }

    pub async fn list_for_ticket(&self, ticket: &Value, list: &str) -> Value {
        self.list(&format!("/api/v1/tickets/{}/{list}", ticket["number"])).await
    }
}

/// Returns the only mail to `address`, and fails if there is not exactly one.
pub fn mail_to<'a>(mails: &'a [Mail], address: &str) -> &'a Mail {
    let mut found = mails.iter().filter(|mail| mail.to == address);
    let first = found.next().unwrap_or_else(|| panic!("none to {address} in {mails:#?}"));
    assert!(found.next().is_none(), "several to {address} in {mails:#?}");
    first
}
