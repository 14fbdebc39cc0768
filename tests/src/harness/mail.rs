//! Reads the mail that the app sends, from its outbox or from a fake SMTP server.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mail_parser::MessageParser;
use serde_json::json;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::{Client, TestApp, TestCompany};

#[derive(Debug, Clone)]
pub struct Mail {
    pub to: String,
    pub sender_name: String,
    pub sender: String,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub reply_to: String,
    pub raw: String,
}

impl Mail {
    pub(super) fn parse(raw: &[u8]) -> Self {
        let message = MessageParser::new().parse(raw).unwrap();
        let from = message.from().unwrap().first().unwrap();
        Self {
            sender_name: from.name().unwrap_or_default().to_owned(),
            sender: from.address().unwrap().to_owned(),
            to: message.to().unwrap().first().unwrap().address().unwrap().to_owned(),
            subject: message.subject().unwrap().to_owned(),
            text: message.body_text(0).unwrap().into_owned(),
            html: message.body_html(0).unwrap().into_owned(),
            reply_to: message
                .reply_to()
                .and_then(|list| list.first()?.address())
                .unwrap_or_default()
                .to_owned(),
            raw: String::from_utf8_lossy(raw).into_owned(),
        }
    }

    /// Returns a header's unfolded value, or an empty string if it is missing.
    pub fn header(&self, name: &str) -> String {
        let message = MessageParser::new().parse(&self.raw).unwrap();
        let value =
            message.headers_raw().find(|(other, _)| other.eq_ignore_ascii_case(name)).unwrap_or_default().1;
        value.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn link(&self) -> &str {
        self.text.split_whitespace().find(|word| word.starts_with("http")).unwrap()
    }

    pub fn token(&self) -> &str {
        self.link().split_once("?token=").unwrap().1
    }
}

impl TestApp {
    /// Settles, then takes everything out of the outbox, oldest first.
    pub async fn take_mails(&self) -> Vec<Mail> {
        self.settle().await;
        let files = std::fs::read_dir(self.data.path().join("outbox")).into_iter().flatten();
        let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        paths.sort();
        let take = |path| {
            let mail = Mail::parse(&std::fs::read(&path).unwrap());
            std::fs::remove_file(path).unwrap();
            mail
        };
        paths.into_iter().map(take).collect()
    }

    /// Signs a contact in by a mailed link. It empties the outbox.
    pub async fn sign_in_contact(&self, company: &TestCompany, email: &str) -> Client {
        self.take_mails().await;
        self.anon.post("/api/v1/auth/link", json!({"company": company.slug, "email": email})).await.is(202);
        let tokens = self.anon.follow_link(self.take_mail().await.token()).await.is(200);
        self.anon.with_tokens(&tokens).await
    }

    /// Like [`TestApp::take_mails`], but asserts that there is exactly one.
    pub async fn take_mail(&self) -> Mail {
        let mut mails = self.take_mails().await;
        assert_eq!(mails.len(), 1, "{mails:#?}");
        mails.remove(0)
    }
}

/// An SMTP server on loopback. It permanently rejects `nobody@`, and any mail with a file named `setup.exe`.
#[derive(Clone, Default)]
pub struct SmtpServer {
    pub url: String,
    /// How many more recipients get a temporary failure.
    pub busy_for: Arc<AtomicUsize>,
    received: Arc<Mutex<Vec<Mail>>>,
}

impl SmtpServer {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self { url: format!("smtp://{}", listener.local_addr().unwrap()), ..Self::default() };
        let accepting = server.clone();
        tokio::spawn(async move {
            while let Ok((connection, _)) = listener.accept().await {
                tokio::spawn(accepting.clone().handle_connection(connection));
            }
        });
        server
    }

    pub fn received(&self) -> Vec<Mail> {
        self.received.lock().unwrap().clone()
    }

    pub fn take_received(&self) -> Vec<Mail> {
        std::mem::take(&mut self.received.lock().unwrap())
    }

    async fn handle_connection(self, connection: TcpStream) -> std::io::Result<()> {
        let (reader, mut writer) = connection.into_split();
        let mut lines = BufReader::new(reader).lines();
        writer.write_all(b"220 ready\r\n").await?;
        let mut recipients = 0;
        while let Some(command) = lines.next_line().await? {
            let busy = || {
                self.busy_for
                    .fetch_update(Ordering::SeqCst, Ordering::SeqCst, |left| left.checked_sub(1))
                    .is_ok()
            };
            let response = match command.get(..4).unwrap_or_default() {
                "RCPT" if command.contains("<nobody@") => "550 no such user",
                "RCPT" if busy() => "451 try later",
                "RCPT" => {
                    recipients += 1;
                    "250 fine"
                }
                // Each recipient has a reply address of their own, so no mail may go to several.
                "DATA" if recipients != 1 => "554 not exactly one recipient",
                "DATA" => {
                    writer.write_all(b"354 go on\r\n").await?;
                    let mut message = String::new();
                    while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                        message += line.strip_prefix('.').unwrap_or(&line);
                        message += "\r\n";
                    }
                    if message.contains("filename=\"setup.exe") {
                        "554 illegal file name"
                    } else {
                        self.received.lock().unwrap().push(Mail::parse(message.as_bytes()));
                        "250 taken"
                    }
                }
                "QUIT" => "221 bye",
                _ => "250 fine",
            };
            writer.write_all(format!("{response}\r\n").as_bytes()).await?;
        }
        Ok(())
    }
}
