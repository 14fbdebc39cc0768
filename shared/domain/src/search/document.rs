//! All that the index knows of one ticket.

use std::collections::{BTreeSet, HashSet};

use serde::{Deserialize, Serialize};

use super::compact::compact_tokens;
use super::language::Language;
use super::lookup::{AnyTerm, TermLookup, forgiving_term};
use super::terms::{MAX_PUBLIC_TERMS, TermSet, Terms};
use super::ticket_text::TicketText;
use super::tokens::tokens;
use crate::identity::person::Person;
use crate::is_default;
use crate::tickets::Ticket;
use crate::tickets::conversation::{Attachment, Comment, Visibility};

/// How many forms are taken from each group of texts. Public and internal texts have separate limits, so that
/// nothing internal can change what a customer finds. With the limits of exact search, they keep a document
/// under DynamoDB's 400 KB.
const MAX_PUBLIC_FORMS: usize = 2 * MAX_PUBLIC_TERMS;
const MAX_NOTE_FORMS: usize = 1500;
const MAX_DETAIL_FORMS: usize = 500;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SearchDocument {
    #[serde(flatten)]
    pub exact: Terms,
    /// What forgiving search adds for public texts: stems, and the words of the resolution and of file names.
    #[serde(default, skip_serializing_if = "is_default")]
    public_forms: TermSet,
    /// The same for notes, internal files, the requester, tags and custom fields.
    #[serde(default, skip_serializing_if = "is_default")]
    staff_forms: TermSet,
    /// The language of the stems.
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Language,
    #[serde(flatten)]
    pub contents: Contents,
}

/// The visibilities that a ticket has comments and files of. A search does not look for others.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contents {
    #[serde(default, skip_serializing_if = "is_default")]
    pub comments: BTreeSet<Visibility>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: BTreeSet<Visibility>,
}

impl SearchDocument {
    pub fn of(
        ticket: &Ticket,
        requester: Option<&Person>,
        comments: &[Comment],
        files: &[Attachment],
        language: Language,
    ) -> Self {
        let file_names: Vec<_> = files.iter().filter_map(TicketText::of_file).collect();
        let contents = Contents {
            comments: comments.iter().map(|comment| comment.visibility).collect(),
            files: file_names.iter().map(|name| name.visibility).collect(),
        };
        let mut document = Self { exact: Terms::of(ticket, comments), language, contents, ..Self::default() };

        let of_requester =
            |person: &Person| TicketText::of_requester(person.own_name().as_deref(), person.email.as_ref());
        let mut texts: Vec<_> = requester.map(of_requester).into_iter().collect();
        texts.extend(file_names);
        texts.extend(TicketText::of_ticket(ticket, |_| true));
        texts.extend(comments.iter().map(TicketText::of_comment));
        let forms = |visibility, is_conversation, limit| {
            let is_in_group = |text: &&TicketText| {
                text.visibility == visibility && text.source.is_conversation() == is_conversation
            };
            document.forms_of(texts.iter().filter(is_in_group), limit)
        };
        let public = &forms(Visibility::Public, true, MAX_PUBLIC_FORMS)
            | &forms(Visibility::Public, false, MAX_DETAIL_FORMS);
        let for_staff = &forms(Visibility::Internal, true, MAX_NOTE_FORMS)
            | &forms(Visibility::Internal, false, MAX_DETAIL_FORMS);
        document.staff_forms = TermSet(&for_staff - &public);
        document.public_forms = TermSet(public);
        document
    }

    /// The document of a ticket that version 0.1 indexed. It may have any comments and files.
    pub fn from_exact_terms(exact: Terms) -> Self {
        let all: BTreeSet<_> = Visibility::ALL.iter().copied().collect();
        let contents = Contents { comments: all.clone(), files: all };
        Self { exact, contents, ..Self::default() }
    }

    /// The terms under which the index lists the ticket.
    pub fn index_terms(&self) -> BTreeSet<String> {
        let exact = self.exact.public.0.iter().chain(&self.exact.notes.0).cloned();
        let forms = self.public_forms.0.iter().chain(&self.staff_forms.0);
        exact.chain(forms.map(|form| forgiving_term(form))).collect()
    }

    /// Whether one of the lookups finds a term. Internal terms count only `for_staff`.
    pub fn has(&self, lookups: &AnyTerm, for_staff: bool) -> bool {
        let internal = [&self.exact.notes, &self.staff_forms].into_iter().filter(|_| for_staff);
        let mut sets = [&self.exact.public, &self.public_forms].into_iter().chain(internal);
        let finds = |lookup: &TermLookup, terms: &TermSet| terms.0.range(lookup.range()).next().is_some();
        sets.any(|terms| lookups.iter().any(|lookup| finds(lookup, terms)))
    }

    /// Takes the first `limit` forms in `texts`, and returns those that exact search does not have from the same
    /// text. Adding a text never removes a form from the result. That matters because removing a term from the
    /// index costs more than adding one.
    fn forms_of<'t>(
        &self,
        texts: impl Iterator<Item = &'t TicketText<'t>>,
        limit: usize,
    ) -> BTreeSet<String> {
        let mut seen = HashSet::new();
        let mut forms = BTreeSet::new();
        for TicketText { source, visibility, text } in texts {
            let with_notes = *visibility == Visibility::Internal;
            for (form, is_derived) in self.forms_in(text) {
                if seen.len() == limit {
                    return forms;
                }
                if is_derived || !source.is_conversation() || !self.exact.contain(&form, with_notes) {
                    forms.insert(form.clone());
                }
                seen.insert(form);
            }
        }
        forms
    }

    /// Each form in the text, in order, with whether it is a stem or a compact form. Compact forms come last.
    fn forms_in(&self, text: &str) -> Vec<(String, bool)> {
        let tokens = tokens(text);
        let mut forms = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            let pair = tokens[..index].last().and_then(|previous| token.pair_with(previous));
            forms.extend(pair.into_iter().chain([token.word.clone()]).map(|word| (word, false)));
            forms.extend(self.language.stem(token, text).map(|stem| (stem, true)));
        }
        forms.extend(compact_tokens(text, &tokens).into_iter().map(|token| (token.word, true)));
        forms
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::id::{CompanyId, PersonId};
    use crate::input::Input;
    use crate::time::Time;

    fn document(description: &str, comments: &[(Visibility, &str)]) -> SearchDocument {
        let now = Time::from_seconds(0);
        let description = Input::parse(description).unwrap();
        let ticket = Ticket { description, ..Ticket::draft(CompanyId::generate(), now) };
        let comment = |(visibility, body): &(Visibility, &str)| {
            Comment::new(&ticket, PersonId::SYSTEM, Input::parse(body).unwrap(), *visibility, now)
        };
        let comments: Vec<_> = comments.iter().map(comment).collect();
        SearchDocument::of(&ticket, None, &comments, &[], Language::English)
    }

    #[test]
    fn a_stem_is_listed_apart_from_the_words_and_a_note_only_for_staff() {
        let document = document("Brakes", &[(Visibility::Internal, "leaking")]);
        assert_eq!(Vec::from_iter(document.index_terms()), ["#0", "brake!", "brakes", "leak!", "leaking"]);
        let leak = vec![TermLookup::Form("leak".to_owned())];
        assert!(document.has(&leak, true) && !document.has(&leak, false));
    }

    proptest! {
        #[test]
        fn another_comment_removes_no_term(
            texts in prop::array::uniform3("((brake|card|use)(s|d|ing)? ){1,4}"),
            visibilities in prop::array::uniform2(prop::sample::select(Visibility::ALL)),
        ) {
            let comments = [(visibilities[0], texts[1].as_str()), (visibilities[1], texts[2].as_str())];
            let before = document(&texts[0], &comments[..1]).index_terms();
            prop_assert!(before.is_subset(&document(&texts[0], &comments).index_terms()));
        }
    }
}
