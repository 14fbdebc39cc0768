//! What search knows about text. docs/search.md describes the index that is built from it.
//!
//! There are two searches. *Exact search* (`q`) finds whole words in the conversation. *Forgiving search*
//! (`search`) also finds word forms, prefixes and phrases, and looks at more of the ticket.
//!
//! - A *word* is a run of letters and digits, in lower case and without accents. Its *forms* are the word
//!   itself and its *stem*. Two words match if they share a form: `batteries` and `battery` share `batteri`.
//!   A reference such as `LC-10610` also has a *compact form*, `lc10610`.
//! - A *term* is something by which the index finds a ticket: a form, a tag or a custom field's value.
//! - A ticket's *document* ([`SearchDocument`]) has all of its terms.
//! - A [`SearchQuery`] gives the *lookups* ([`TermLookup`]) that find candidates in the index. A [`Matcher`] then
//!   reads each candidate's own text, decides whether it matches, and cuts its snippet.
//!
//! [`tokens`] and [`Language`] know nothing of tickets, so other kinds of text can be searched with them.

mod characters;
mod compact;
mod document;
mod language;
mod lookup;
mod matcher;
mod query;
mod snippet;
mod terms;
mod ticket_text;
mod tokens;

pub(crate) use characters::{fold, word_starts, words};
pub use document::{Contents, SearchDocument};
pub use language::Language;
pub use lookup::{AnyTerm, TermLookup, is_same_word};
pub use matcher::{Matcher, SearchMatch};
pub use query::{MAX_QUERY_WORDS, SearchQuery};
pub use snippet::Snippet;
pub use terms::{MAX_PUBLIC_TERMS, Query, TermSet, Terms, field_term, tag_term};
pub use ticket_text::{TextSource, TicketText};
pub use tokens::{Token, tokens};
