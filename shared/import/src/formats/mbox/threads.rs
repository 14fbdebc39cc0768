//! Groups a mailbox's messages into threads, and works out who the customer of each is.

use std::collections::{HashMap, HashSet};

use deskless_domain::handle::Handle;
use deskless_domain::mail::{SubjectKind, without_prefixes};
use deskless_domain::time::Time;
use deskless_mail::{Mailbox, ParsedMail};

use super::Position;
use super::flags::is_discarded;

/// What threading needs of one message. Addresses are in lower case.
pub struct Envelope {
    position: Position,
    id: Option<String>,
    references: Vec<String>,
    /// Without prefixes such as "Re:".
    subject: String,
    is_reply: bool,
    from: String,
    recipients: Vec<String>,
    is_discarded: bool,
}

pub struct Thread {
    /// Oldest first.
    pub messages: Vec<Position>,
    /// The customer's address.
    pub requester: String,
    /// Whether the mailbox's owner wrote the first message.
    pub is_outbound: bool,
    /// Whether the mail program had it as spam, as deleted or as a draft.
    pub is_discarded: bool,
    /// Everyone who has written or been written to, but for the mailbox itself.
    people: HashSet<String>,
}

/// A web form names the customer in `Reply-To`, and a mailing list in a header of its own.
pub fn author(mail: &ParsedMail) -> Option<&Mailbox> {
    let visitor = mail.reply_to.as_ref().filter(|_| mail.is_web_form);
    visitor.or(mail.original_from.as_ref()).or(mail.from.as_ref())
}

impl Envelope {
    pub fn new(position: Position, headers: &[u8]) -> Self {
        let mail = deskless_mail::parse(headers);
        Self {
            position: Position { date: mail.date.or(position.date), ..position },
            from: author(&mail).map(|author| author.email.normalized()).unwrap_or_default(),
            recipients: mail
                .to
                .iter()
                .chain(&mail.cc)
                .map(|recipient| recipient.email.normalized())
                .collect(),
            is_discarded: is_discarded(headers),
            subject: without_prefixes(&mail.subject).to_lowercase(),
            is_reply: !mail.references.is_empty() || SubjectKind::of(&mail.subject) == SubjectKind::Reply,
            id: mail.message_id,
            references: mail.references,
        }
    }

    fn people(&self) -> impl Iterator<Item = &String> {
        self.recipients.iter().chain([&self.from])
    }

    /// The message ids that connect it to a thread. A discarded message has none, so it stays alone.
    fn thread_ids(&self) -> impl Iterator<Item = &String> {
        self.references.iter().chain(&self.id).filter(|_| !self.is_discarded)
    }
}

/// Returns the threads, oldest first. A message that the mailbox holds twice counts once.
pub fn group(mut envelopes: Vec<Envelope>) -> Vec<Thread> {
    // The first copy of a message is kept, so a live copy must come before a discarded one.
    envelopes.sort_by_key(|envelope| (envelope.position.date, envelope.is_discarded));
    let mut index = ThreadIndex { own: own_address(&envelopes), ..ThreadIndex::default() };
    let mut seen = HashSet::new();
    for envelope in envelopes {
        let date = envelope.position.date.map(Time::seconds);
        let is_duplicate = envelope.id.as_ref().is_some_and(|id| !seen.insert((id.clone(), date)));
        if !is_duplicate {
            index.add(envelope);
        }
    }
    index.threads
}

/// The threads so far. The two maps hold positions in `threads`.
#[derive(Default)]
struct ThreadIndex {
    /// The mailbox's own address.
    own: String,
    threads: Vec<Thread>,
    by_id: HashMap<String, Vec<usize>>,
    by_subject: HashMap<String, Vec<usize>>,
}

impl ThreadIndex {
    fn add(&mut self, envelope: Envelope) {
        let found = self.find_by_id(&envelope).or_else(|| self.find_by_subject(&envelope));
        let index = found.unwrap_or_else(|| self.start_thread(&envelope));
        for id in envelope.thread_ids() {
            let indexes = self.by_id.entry(id.clone()).or_default();
            if !indexes.contains(&index) {
                indexes.push(index);
            }
        }
        let others = envelope.people().filter(|address| **address != self.own);
        self.threads[index].people.extend(others.cloned());
        self.threads[index].messages.push(envelope.position);
    }

    /// Two strangers who answer the same newsletter refer to the same message, but must not share a ticket.
    fn find_by_id(&self, envelope: &Envelope) -> Option<usize> {
        let mut candidates = envelope.thread_ids().filter_map(|id| self.by_id.get(id)).flatten().copied();
        candidates
            .find(|index| envelope.from == self.own || self.threads[*index].shares_a_person_with(envelope))
    }

    /// A reply joins the latest thread with its subject whose requester wrote it or was sent it.
    fn find_by_subject(&self, envelope: &Envelope) -> Option<usize> {
        if !envelope.is_reply || envelope.is_discarded {
            return None;
        }
        let mut latest_first = self.by_subject.get(&envelope.subject)?.iter().rev().copied();
        latest_first.find(|index| envelope.people().any(|address| *address == self.threads[*index].requester))
    }

    fn start_thread(&mut self, first: &Envelope) -> usize {
        let index = self.threads.len();
        self.threads.push(Thread::started_by(first, &self.own));
        if !first.is_discarded {
            self.by_subject.entry(first.subject.clone()).or_default().push(index);
        }
        index
    }
}

/// The mailbox's own address is the one that takes part in the most messages. Of two that do so equally, it is the
/// one that more conversations were started with.
fn own_address(envelopes: &[Envelope]) -> String {
    if let Some(sender) = main_sender(envelopes) {
        return sender.to_owned();
    }
    let mut counts = HashMap::<&str, (usize, usize)>::new();
    for envelope in envelopes {
        counts.entry(&envelope.from).or_default().0 += 1;
        for recipient in envelope.recipients.iter().filter(|recipient| **recipient != envelope.from) {
            let (messages, first_messages) = counts.entry(recipient).or_default();
            *messages += 1;
            *first_messages += usize::from(!envelope.is_reply);
        }
    }
    let receivers = counts.into_iter().filter(|(_, (_, first_messages))| *first_messages > 0);
    receivers
        .max_by_key(|(address, counts)| (*counts, *address))
        .map(|(address, _)| address.to_owned())
        .unwrap_or_default()
}

/// In a folder of sent mail, one address has written three quarters of the messages, and to at least three people.
pub fn main_sender(envelopes: &[Envelope]) -> Option<&str> {
    let mut addressees_by_sender = HashMap::<&str, Vec<Option<&String>>>::new();
    for envelope in envelopes {
        addressees_by_sender.entry(&envelope.from).or_default().push(envelope.recipients.first());
    }
    let mut senders = addressees_by_sender.into_iter();
    let (sender, addressees) = senders.find(|(_, addressees)| 4 * addressees.len() >= 3 * envelopes.len())?;
    let people: HashSet<_> = addressees.into_iter().flatten().collect();
    (people.len() >= 3).then_some(sender)
}

impl Thread {
    fn started_by(first: &Envelope, own: &str) -> Self {
        let addressee = first.recipients.iter().find(|address| *address != own).filter(|_| first.from == own);
        Self {
            messages: Vec::new(),
            requester: addressee.unwrap_or(&first.from).clone(),
            is_outbound: addressee.is_some(),
            is_discarded: first.is_discarded,
            people: HashSet::new(),
        }
    }

    fn shares_a_person_with(&self, envelope: &Envelope) -> bool {
        envelope.people().any(|address| self.people.contains(address))
    }
}
