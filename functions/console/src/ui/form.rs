//! A builder for HTML forms.
//!
//! Every POST form has the hidden fields `csrf` (the CSRF token) and `back` (its page's URL). A form with
//! controls also has `form` (its id). `crate::middleware` uses the last two to show a rejected form again.

use askama::Template;
use askama::filters::HtmlSafe;
use deskless_domain::input::ValidationErrors;
use deskless_domain::text::shorten;
use deskless_i18n::Translator;
use uuid::Uuid;

use super::control::Kind;
use super::tracking::{original_digest, value_digest};
use super::{Control, Html, components, humanize};
use crate::browser::{BrowserRequest, Params};

#[derive(Template, Clone)]
#[template(path = "form.html", blocks = ["head"])]
pub struct Form {
    pub id: String,
    pub action: String,
    pub controls: Vec<Control>,
    translator: Translator,
    method: &'static str,
    submit: String,
    button_class: &'static str,
    class: &'static str,
    hidden: Vec<(String, String)>,
    error: String,
    /// Whether this form was just submitted and rejected.
    pub is_rejected: bool,
    confirmation: String,
    accepts_uploads: bool,
    /// The keyboard shortcut that presses the button.
    key: &'static str,
    is_in_palette: bool,
    is_advancing: bool,
    cancel_url: Option<String>,
    /// For a tracked form: the digest of each control's original value, by the control's name.
    digests: Vec<(String, String)>,
}

#[derive(Template)]
#[template(ext = "html", source = r#"<input type="hidden" name="was.{{ name }}" value="{{ digest }}">"#)]
struct DigestInput<'a> {
    name: &'a str,
    digest: &'a str,
}

impl BrowserRequest {
    /// A POST form. If it was just rejected, it shows the submitted values and each field's error.
    pub fn form(&self, id: &str, action: impl ToString, submit: &str, controls: Vec<Control>) -> Form {
        self.blank_form(id, action, submit, controls).restore_if_rejected(self)
    }

    /// A form that detects conflicting edits. It sends a digest of each original value as `was.<name>`, so
    /// that its handler can tell this person's changes from someone else's.
    pub fn tracked_form(
        &self,
        id: &str,
        action: impl ToString,
        submit: &str,
        controls: Vec<Control>,
    ) -> Form {
        let mut form = self.blank_form(id, action, submit, controls);
        let enabled = form.controls.iter().filter(|control| !control.disabled);
        form.digests = enabled.map(|control| (control.name.clone(), value_digest(&control.value))).collect();
        form.restore_if_rejected(self)
    }

    /// A GET form that filters this page's list. Its values come from the query string.
    pub fn filter_form(&self, controls: Vec<Control>, errors: &ValidationErrors) -> Form {
        let messages: Vec<_> =
            errors.iter().map(|(field, error)| (field.to_owned(), error.to_string())).collect();
        let form = self.blank_form("filter", self.uri.path(), "Filter", controls);
        Form { method: "get", class: "fields filters", button_class: "", hidden: Vec::new(), ..form }
            .with_values_and_errors(&self.query, &messages)
    }

    /// A POST form that consists of one button.
    pub fn button(&self, action: impl ToString, label: &str) -> Form {
        Form { class: "inline", button_class: "", ..self.blank_form("", action, label, Vec::new()) }
    }

    fn blank_form(&self, id: &str, action: impl ToString, submit: &str, controls: Vec<Control>) -> Form {
        let hidden = [("csrf", self.csrf_token.as_str()), ("back", self.uri.as_str()), ("form", id)];
        let hidden = hidden.into_iter().filter(|(_, value)| !value.is_empty());
        Form {
            id: id.to_owned(),
            action: action.to_string(),
            controls: controls.into_iter().map(|control| control.with_id_prefix(id)).collect(),
            translator: self.translator,
            method: "post",
            submit: submit.to_owned(),
            button_class: "primary",
            class: "fields",
            hidden: hidden.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            error: String::new(),
            is_rejected: false,
            confirmation: String::new(),
            accepts_uploads: false,
            key: "",
            is_in_palette: false,
            is_advancing: false,
            cancel_url: None,
            digests: Vec::new(),
        }
    }
}

impl Form {
    pub fn with_hidden(mut self, name: &str, value: impl ToString) -> Self {
        self.hidden.push((name.to_owned(), value.to_string()));
        self
    }

    /// Adds an idempotency key, for a handler that uses [`BrowserRequest::idempotent_context`].
    pub fn idempotent(self) -> Self {
        self.with_hidden("once", Uuid::new_v4())
    }

    pub fn submit_label(self, label: &str) -> Self {
        Self { submit: label.to_owned(), ..self }
    }

    pub fn button_class(self, button_class: &'static str) -> Self {
        Self { button_class, ..self }
    }

    /// Makes the script ask for confirmation before it submits. Use it for actions that cannot be undone.
    pub fn confirm(self, confirmation: impl ToString) -> Self {
        Self { confirmation: confirmation.to_string(), ..self }
    }

    /// Adds a link beside the button, which leaves the form without saving.
    pub fn with_cancel_link(self, url: String) -> Self {
        Self { cancel_url: Some(url), ..self }
    }

    pub fn with_uploads(self) -> Self {
        Self { accepts_uploads: true, ..self }
    }

    /// Gives the button a keyboard shortcut, which also lists it in the command palette.
    pub fn key(self, key: &'static str) -> Self {
        Self { key, ..self }
    }

    /// Lists a button that has no key in the command palette.
    pub fn in_palette(self) -> Self {
        Self { is_in_palette: true, ..self }
    }

    /// Makes the script open the next ticket once the form is accepted.
    pub fn advancing(self) -> Self {
        Self { is_advancing: true, ..self }
    }

    /// Each control with its hidden `was.` field, which only the controls of a tracked form have.
    pub fn tracked_controls(&self) -> impl Iterator<Item = (&Control, Html)> {
        self.controls.iter().map(|control| {
            let own = self.digests.iter().filter(|(name, _)| *name == control.name);
            (control, own.map(|(name, digest)| Html::of(&DigestInput { name, digest })).collect())
        })
    }

    /// The hidden fields and any message, for a template that lays out the rest itself.
    pub fn head(&self) -> Html {
        Html::of(&self.as_head())
    }

    fn restore_if_rejected(self, request: &BrowserRequest) -> Self {
        match request.claim_form_errors(&self.id) {
            Some(form_errors) => Self {
                is_rejected: true,
                ..self.with_values_and_errors(&request.form_data, &form_errors.messages)
            },
            None => self,
        }
    }

    fn with_values_and_errors(mut self, form_data: &Params, errors: &[(String, String)]) -> Self {
        for control in &mut self.controls {
            fill(control, form_data, errors);
        }
        let is_placed = |field: &String| self.controls.iter().any(|control| control.name == *field);
        Self { error: humanize::error_summary(errors.iter().filter(|(field, _)| !is_placed(field))), ..self }
    }
}

fn fill(control: &mut Control, form_data: &Params, errors: &[(String, String)]) {
    let own = errors.iter().filter(|(field, _)| *field == control.name);
    control.error = own.map(|(_, message)| message.as_str()).collect::<Vec<_>>().join(" ");
    let original = original_digest(form_data, &control.name);
    let submitted = form_data.text(&control.name);
    if !control.error.is_empty() && original.is_some_and(|original| original != value_digest(&control.value))
    {
        control.error += &format!(" It is now “{}”.", shorten(control.display_value(), 200));
    }
    // A field that this person did not change shows its current value.
    if !control.disabled
        && control.kind != Kind::Input("password")
        && original != Some(&value_digest(submitted))
    {
        control.value = submitted.to_owned();
    }
}

impl HtmlSafe for Form {}

impl From<Form> for Html {
    fn from(form: Form) -> Self {
        Self::of(&form)
    }
}
