//! Groups a mailbox's messages into threads, and works out who the customer of each is.

use std::collections::hash_map::Entry;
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
    /// The message ids that it mentions. Each has the number of threads that mentioned it earlier.
    id_ranks: HashMap<String, usize>,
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

/// The threads so far. The maps hold positions in `threads`.
#[derive(Default)]
struct ThreadIndex {
    /// The mailbox's own address.
    own: String,
    threads: Vec<Thread>,
    by_id: HashMap<String, Vec<usize>>,
    by_person: HashMap<String, Vec<usize>>,
    /// For each subject, the latest thread of each requester.
    by_subject: HashMap<String, HashMap<String, usize>>,
}

impl ThreadIndex {
    fn add(&mut self, envelope: Envelope) {
        let found = self.find_by_id(&envelope).or_else(|| self.find_by_subject(&envelope));
        let index = found.unwrap_or_else(|| self.start_thread(&envelope));
        let thread = &mut self.threads[index];
        for id in envelope.thread_ids() {
            if let Entry::Vacant(rank) = thread.id_ranks.entry(id.clone()) {
                let indexes = self.by_id.entry(id.clone()).or_default();
                rank.insert(indexes.len());
                indexes.push(index);
            }
        }
        for address in envelope.people() {
            if *address != self.own && thread.people.insert(address.clone()) {
                self.by_person.entry(address.clone()).or_default().push(index);
            }
        }
        thread.messages.push(envelope.position);
    }

    /// Two strangers who answer the same newsletter refer to the same message, but must not share a ticket.
    fn find_by_id(&self, envelope: &Envelope) -> Option<usize> {
        envelope.thread_ids().find_map(|id| {
            let with_id = self.by_id.get(id)?;
            if envelope.from == self.own {
                return with_id.first().copied();
            }
            let rank = envelope.people().filter_map(|address| self.first_rank(id, address)).min()?;
            Some(with_id[rank])
        })
    }

    /// The rank of the first thread that mentioned `id` and includes `address`. Either of them can be in very many
    /// threads, so the shorter list is searched.
    fn first_rank(&self, id: &str, address: &str) -> Option<usize> {
        let (with_id, with_person) = (self.by_id.get(id)?, self.by_person.get(address)?);
        if with_id.len() <= with_person.len() {
            with_id.iter().position(|index| self.threads[*index].people.contains(address))
        } else {
            with_person.iter().filter_map(|index| self.threads[*index].id_ranks.get(id)).min().copied()
        }
    }

    /// A reply joins the latest thread with its subject whose requester wrote it or was sent it.
    fn find_by_subject(&self, envelope: &Envelope) -> Option<usize> {
        if !envelope.is_reply || envelope.is_discarded {
            return None;
        }
        let by_requester = self.by_subject.get(&envelope.subject)?;
        envelope.people().filter_map(|address| by_requester.get(address)).max().copied()
    }

    fn start_thread(&mut self, first: &Envelope) -> usize {
        let index = self.threads.len();
        let thread = Thread::started_by(first, &self.own);
        if !first.is_discarded {
            self.by_subject.entry(first.subject.clone()).or_default().insert(thread.requester.clone(), index);
        }
        self.threads.push(thread);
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
            id_ranks: HashMap::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DESK: &str = "desk";

    fn reply(from: &str, subject: &str, references: &[&str]) -> Envelope {
        Envelope {
            position: Position { file: 0, line: 0, bytes: 0..0, date: None },
            id: None,
            references: references.iter().map(ToString::to_string).collect(),
            subject: subject.to_owned(),
            is_reply: true,
            from: from.to_owned(),
            recipients: vec![DESK.to_owned()],
            is_discarded: false,
        }
    }

    fn thread_lengths(envelopes: impl IntoIterator<Item = Envelope>) -> Vec<usize> {
        let mut index = ThreadIndex { own: DESK.to_owned(), ..ThreadIndex::default() };
        envelopes.into_iter().for_each(|envelope| index.add(envelope));
        index.threads.iter().map(|thread| thread.messages.len()).collect()
    }

    #[test]
    fn each_of_many_strangers_who_answer_one_newsletter_has_a_thread() {
        const SENDERS: usize = 30_000;
        let answers = |references: &'static [&'static str]| {
            (0..SENDERS).map(move |sender| reply(&sender.to_string(), "news", references))
        };
        let lengths = thread_lengths(answers(&["news"]).chain(answers(&["news"])).chain(answers(&[])));
        assert_eq!(lengths, vec![3; SENDERS]);
    }

    #[test]
    fn a_reply_joins_the_thread_that_first_mentioned_its_reference() {
        let to_both =
            Envelope { recipients: vec!["ida".to_owned(), "tom".to_owned()], ..reply("ana", "c", &["news"]) };
        let envelopes =
            [reply("ida", "a", &[]), reply("tom", "b", &["news"]), reply("ida", "a", &["news"]), to_both];
        assert_eq!(thread_lengths(envelopes), [2, 2]);
    }
}
