use askama::Template;
use askama::filters::HtmlSafe;
use deskless_auth::keyring::fingerprint;
use deskless_domain::input::ValidationErrors;
use deskless_domain::text::shorten;
use uuid::Uuid;

use super::control::Kind;
use super::{Control, Html, bits, words};
use crate::browser::{Values, Visit};

#[derive(Template, Clone)]
#[template(path = "form.html", blocks = ["head"])]
pub struct Form {
    pub id: String,
    pub action: String,
    pub controls: Vec<Control>,
    method: &'static str,
    submit: String,
    tone: &'static str,
    class: &'static str,
    hidden: Vec<(String, String)>,
    error: String,
    /// Whether this is the form that was sent and refused.
    pub is_refused: bool,
    question: String,
    takes_files: bool,
}

impl Visit {
    /// If this form was just refused, it comes back with what was typed and with each message by its field.
    pub fn form(&self, id: &str, action: impl ToString, submit: &str, controls: Vec<Control>) -> Form {
        self.blank_form(id, action, submit, controls).filled(self)
    }

    /// A form that also sends a digest of each value that it was shown with, so that its handler can
    /// tell what this person changed from what someone else has since.
    pub fn tracked_form(
        &self,
        id: &str,
        action: impl ToString,
        submit: &str,
        controls: Vec<Control>,
    ) -> Form {
        let mut form = self.blank_form(id, action, submit, controls);
        let open = form.controls.iter().filter(|control| !control.disabled);
        form.hidden.extend(open.map(|control| (format!("was.{}", control.name), digest(&control.value))));
        form.filled(self)
    }

    /// A form that narrows this page's list, filled in from the query.
    pub fn filter_form(&self, controls: Vec<Control>, errors: &ValidationErrors) -> Form {
        let faults: Vec<_> =
            errors.iter().map(|(field, error)| (field.to_owned(), error.to_string())).collect();
        let form = self.blank_form("filter", self.here.path(), "Filter", controls);
        Form { method: "get", class: "fields filters", tone: "", hidden: Vec::new(), ..form }
            .showing(&self.query, &faults)
    }

    /// A form that is only its button.
    pub fn button(&self, action: impl ToString, label: &str) -> Form {
        Form { class: "inline", tone: "", ..self.blank_form("", action, label, Vec::new()) }
    }

    fn blank_form(&self, id: &str, action: impl ToString, submit: &str, controls: Vec<Control>) -> Form {
        let hidden = [("csrf", self.csrf.as_str()), ("back", self.here.as_str()), ("form", id)];
        let hidden = hidden.into_iter().filter(|(_, value)| !value.is_empty());
        Form {
            id: id.to_owned(),
            action: action.to_string(),
            controls: controls.into_iter().map(|control| control.within(id)).collect(),
            method: "post",
            submit: submit.to_owned(),
            tone: "primary",
            class: "fields",
            hidden: hidden.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            error: String::new(),
            is_refused: false,
            question: String::new(),
            takes_files: false,
        }
    }
}

impl Form {
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.hidden.push((name.to_owned(), value.to_string()));
        self
    }

    /// For a handler that uses [`Visit::once`].
    pub fn once(self) -> Self {
        self.with("once", Uuid::new_v4())
    }

    pub fn toned(self, tone: &'static str) -> Self {
        Self { tone, ..self }
    }

    /// For what cannot be undone. The script asks `question` first.
    pub fn asking(self, question: impl ToString) -> Self {
        Self { question: question.to_string(), ..self }
    }

    pub fn taking_files(self) -> Self {
        Self { takes_files: true, ..self }
    }

    /// The hidden fields and any message, for a template that lays out the rest itself.
    pub fn head(&self) -> Html {
        Html::of(&self.as_head())
    }

    fn filled(self, visit: &Visit) -> Self {
        match visit.claim_refusal(&self.id) {
            Some(refusal) => Self { is_refused: true, ..self.showing(&visit.typed, &refusal.faults) },
            None => self,
        }
    }

    fn showing(mut self, typed: &Values, faults: &[(String, String)]) -> Self {
        self.controls.iter_mut().for_each(|control| fill(control, typed, faults));
        let is_placed = |field: &String| self.controls.iter().any(|control| control.name == *field);
        Self { error: words::faults(faults.iter().filter(|(field, _)| !is_placed(field))), ..self }
    }
}

fn fill(control: &mut Control, typed: &Values, faults: &[(String, String)]) {
    let own = faults.iter().filter(|(field, _)| *field == control.name);
    control.error = own.map(|(_, message)| message.as_str()).collect::<Vec<_>>().join(" ");
    let (was, given) = (typed.get(&format!("was.{}", control.name)), typed.text(&control.name));
    if !control.error.is_empty() && was.is_some_and(|was| was != digest(&control.value)) {
        control.error += &format!(" It is now “{}”.", shorten(control.shown(), 200));
    }
    // What this person left alone shows as it is now.
    if !control.disabled && control.kind != Kind::Line("password") && was != Some(&digest(given)) {
        control.value = given.to_owned();
    }
}

/// Tells values apart, short of how a browser spells their line breaks.
pub fn digest(value: &str) -> String {
    fingerprint(&value.replace("\r\n", "\n").replace('\r', "\n"))[..12].to_owned()
}

impl HtmlSafe for Form {}

impl From<Form> for Html {
    fn from(form: Form) -> Self {
        Self::of(&form)
    }
}
