//! The tickets that are selected in the inbox, and doing one thing to each of them.

use std::fmt;

use deskless_app::tickets::TicketLocator;
use deskless_domain::id::TicketRef;
use deskless_domain::input::{FieldError, Input, ValidationErrors};
use deskless_http::{HttpError, HttpResult};
use deskless_i18n::Translator;
use futures::{StreamExt, stream};

use super::filters::PAGE_SIZE;
use crate::browser::Params;
use crate::error_page::error_message;
use crate::ui::{Form, humanize};

const PARAMETER: &str = "ticket";
const MAX_CONCURRENT_EDITS: usize = 4;

/// Ticket numbers, lowest first.
#[derive(Clone)]
pub struct Selection(pub Vec<u64>);

impl Selection {
    pub fn read(params: &Params) -> Result<Self, ValidationErrors> {
        let mut numbers: Vec<_> =
            params.all(PARAMETER).filter_map(|number| u64::parse(number).ok()).collect();
        numbers.sort_unstable();
        numbers.dedup();
        if !(1..=PAGE_SIZE).contains(&numbers.len()) {
            return Err(ValidationErrors::one(
                "",
                FieldError::other(format!("Select 1 to {PAGE_SIZE} tickets first.")),
            ));
        }
        Ok(Self(numbers))
    }

    pub fn to_params(&self) -> Params {
        self.0.iter().fold(Params::default(), |params, number| params.with_another(PARAMETER, number))
    }

    pub fn add_to(&self, form: Form) -> Form {
        self.0.iter().fold(form, |form, number| form.with_hidden(PARAMETER, number))
    }

    /// Each ticket has its own transaction, so one failure does not block the others. Returns a message that starts
    /// with `verb`, or the first error if every ticket failed.
    pub async fn apply<F: Future<Output = deskless_app::Result<()>>>(
        self,
        verb: &str,
        change: impl Fn(TicketLocator) -> F,
    ) -> HttpResult<String> {
        let changes: Vec<_> =
            self.0.iter().map(|number| change(TicketLocator::Named(TicketRef::Number(*number)))).collect();
        let outcomes: Vec<_> = stream::iter(changes).buffered(MAX_CONCURRENT_EDITS).collect().await;
        let failures =
            self.0.iter().zip(outcomes).filter_map(|(number, outcome)| Some((*number, outcome.err()?)));
        let (unchanged, errors): (Vec<_>, Vec<_>) = failures.unzip();
        let changed = self.0.len() - unchanged.len();
        let message = format!("{verb} {}.", humanize::pluralize(changed, "ticket"));
        match errors.into_iter().next().map(HttpError::from) {
            None => Ok(message),
            Some(error) if changed == 0 => Err(error),
            Some(error) => {
                error.log();
                Ok(format!(
                    "{message} {} Left unchanged: {}.",
                    error_message(&error, Translator::ENGLISH),
                    Self(unchanged)
                ))
            }
        }
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<_> = self.0.iter().map(|number| format!("#{number}")).collect();
        f.write_str(&numbers.join(", "))
    }
}
