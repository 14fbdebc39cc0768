//! Reads mailboxes in the mbox format. Each thread becomes one row.
//!
//! Opening them reads only the headers, to group the messages. A thread's messages are read when its row is due.

mod flags;
mod row;
mod threads;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use deskless_domain::time::Time;

use super::{Row, Visitor};
use crate::dates::parse_mbox_date;
use crate::error::Result;
use crate::input::InputFile;
use threads::{Envelope, Thread};

const MAX_HEADER_BYTES: usize = 256 * 1024;
/// A thread is held in memory with its files.
const MAX_THREAD_MIB: u64 = 200;

pub struct Mbox {
    files: Vec<InputFile>,
    threads: Vec<Thread>,
    is_sent_mail: bool,
}

/// Where a message is.
struct Position {
    file: usize,
    line: u64,
    bytes: Range<u64>,
    date: Option<Time>,
}

pub fn is_mbox(start: &[u8]) -> bool {
    let mut lines = start.trim_ascii_start().split(|byte| *byte == b'\n');
    lines.next().is_some_and(is_separator) && lines.next().is_some_and(|header| header.contains(&b':'))
}

/// A line of text may start with "From " too, since not every program escapes it. It has no time of day, though.
fn is_separator(line: &[u8]) -> bool {
    let is_time = |part: &[u8]| matches!(part, [b'0'..=b'9', b':', b'0'..=b'9', b'0'..=b'9']);
    let Some(rest) = line.strip_prefix(b"From ") else { return false };
    rest.trim_ascii() == b"-"
        || (rest.windows(4).any(is_time) && parse_mbox_date(&String::from_utf8_lossy(rest)).is_some())
}

impl Mbox {
    pub fn open(files: &[InputFile]) -> io::Result<Self> {
        let mut envelopes = Vec::new();
        for (index, file) in files.iter().enumerate() {
            envelopes.extend(read_envelopes(BufReader::new(File::open(&file.path)?), index)?);
        }
        let is_sent_mail = threads::main_sender(&envelopes).is_some();
        Ok(Self { files: files.to_vec(), threads: threads::group(envelopes), is_sent_mail })
    }

    pub fn note(&self) -> Option<String> {
        let note =
            "holds mostly sent mail. Give the inbox with it, or each reply becomes a ticket of its own.";
        self.is_sent_mail.then(|| note.to_owned())
    }

    pub fn read(&self, visit: Visitor) -> Result<()> {
        let mut files =
            self.files.iter().map(|file| File::open(&file.path)).collect::<io::Result<Vec<_>>>()?;
        for thread in &self.threads {
            let Some(&Position { file, line, .. }) = thread.messages.first() else { continue };
            let section = (files.len() > 1).then(|| self.files[file].name.clone());
            let size: u64 =
                thread.messages.iter().map(|position| position.bytes.end - position.bytes.start).sum();
            if size > MAX_THREAD_MIB * 1024 * 1024 {
                let cause = format!("its thread is larger than {MAX_THREAD_MIB} MiB");
                visit(Row { section, ..Row::new(line, Err(cause)) })?;
                continue;
            }
            let mut mails = Vec::new();
            for position in &thread.messages {
                let mut mail =
                    deskless_mail::parse(&read_message(&mut files[position.file], &position.bytes)?);
                mail.date = position.date;
                mails.push(mail);
            }
            visit(Row { section, ..row::of_thread(line, thread, mails) })?;
        }
        Ok(())
    }
}

/// A message whose end has not been reached yet.
struct OpenMessage {
    position: Position,
    headers: Vec<u8>,
    is_in_body: bool,
}

fn read_envelopes(mut file: impl BufRead, file_index: usize) -> io::Result<Vec<Envelope>> {
    let mut envelopes = Vec::new();
    let mut open: Option<OpenMessage> = None;
    let (mut text, mut line, mut offset) = (Vec::new(), 1, 0);
    let finish = |message: OpenMessage| Envelope::new(message.position, &message.headers);
    while file.by_ref().take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut text)? > 0 {
        offset += text.len() as u64;
        if is_separator(&text) {
            let position = Position {
                file: file_index,
                line,
                bytes: offset..offset,
                date: parse_mbox_date(&String::from_utf8_lossy(&text)),
            };
            envelopes.extend(
                open.replace(OpenMessage { position, headers: Vec::new(), is_in_body: false }).map(finish),
            );
        } else if let Some(message) = &mut open {
            message.position.bytes.end = offset;
            if !message.is_in_body {
                message.headers.extend(&text);
                message.is_in_body = text.trim_ascii().is_empty() || message.headers.len() > MAX_HEADER_BYTES;
            }
        }
        line += u64::from(text.ends_with(b"\n"));
        text.clear();
    }
    envelopes.extend(open.map(finish));
    Ok(envelopes)
}

/// Removes the `>` that the format puts before a line that starts with "From ".
fn read_message(file: &mut File, bytes: &Range<u64>) -> io::Result<Vec<u8>> {
    let mut escaped = Vec::new();
    file.seek(SeekFrom::Start(bytes.start))?;
    file.take(bytes.end - bytes.start).read_to_end(&mut escaped)?;
    let mut message = Vec::with_capacity(escaped.len());
    for line in escaped.split_inclusive(|byte| *byte == b'\n') {
        let marks = line.iter().take_while(|byte| **byte == b'>').count();
        let is_escaped = marks > 0 && line[marks..].starts_with(b"From ");
        message.extend(&line[usize::from(is_escaped)..]);
    }
    Ok(message)
}
