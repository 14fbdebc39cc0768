//! Reading and validating the fields of a request.
//!
//! - [`Input`] is a type that can be read from a JSON value, such as a title or an email address.
//! - A [`Field`] is one named value of a request. It is absent, valid or invalid.
//! - A [`FieldError`] says why one value is invalid. [`ValidationErrors`] collects them for a whole request.
//!
//! Each API reads values into fields under its own names, and reading never fails. The use case authorizes
//! the caller first, and then collects the errors. It adds those that depend on stored data, such as a name
//! that is taken, so one response lists them all:
//!
//! ```text
//! let mut errors = ValidationErrors::default();
//! let title = errors.required(&fields.title);
//! errors.apply(&fields.priority, &mut ticket.priority);
//! ticket.title = errors.finish_with(title)?;
//! ```

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

/// A value that callers can send.
pub trait Input: Sized {
    /// Whether a query string may repeat the parameter. The values are then joined with commas.
    const IS_REPEATABLE: bool = false;

    fn read(value: &Value) -> Result<Self, FieldError>;

    /// The JSON Schema of what [`Input::read`] accepts.
    fn schema() -> Value;

    /// Reads a path segment, a query parameter or a form field.
    fn parse(text: &str) -> Result<Self, FieldError> {
        Self::read(&Value::from(text))
    }
}

/// Why one value was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum FieldError {
    #[error("This field is required.")]
    Required,
    #[error("This field may not be null.")]
    Null,
    #[error("This field may not be blank.")]
    Blank,
    #[error("Not a valid {0}.")]
    WrongType(&'static str),
    #[error("Ensure this field has no more than {0} characters.")]
    TooLong(usize),
    #[error("Ensure this field has at least {0} characters.")]
    TooShort(usize),
    #[error("Ensure this field has no more than {0} bytes.")]
    TooLarge(usize),
    #[error("Enter a valid email address.")]
    Email,
    #[error("\"{given}\" is not a valid choice. Choose one of: {choices}.")]
    Choice { given: String, choices: String },
    #[error("Enter a single line.")]
    SingleLine,
    #[error("Enter a date as YYYY-MM-DD.")]
    Date,
    #[error("Enter an http or https URL.")]
    Url,
    #[error("Enter a phone number of 3 to 20 digits.")]
    Phone,
    #[error("Ensure this value is at least {0}.")]
    BelowMinimum(String),
    #[error("Ensure this value is at most {0}.")]
    AboveMaximum(String),
    #[error("Ensure this value matches {0}")]
    Pattern(String),
    #[error("This link is not valid, has expired or was already used.")]
    InvalidLink,
    #[error("This field must be unique.")]
    Taken,
    #[error("This is not the current password.")]
    WrongPassword,
    /// The portal shows this in English. Give an error that customers often meet a variant of its own.
    #[error("{0}")]
    Other(Cow<'static, str>),
}

impl FieldError {
    pub fn other(message: impl Into<Cow<'static, str>>) -> Self {
        Self::Other(message.into())
    }

    /// The error for a reference to something that the company does not have.
    pub fn no_such(noun: &str) -> Self {
        Self::other(format!("There is no such {noun}."))
    }

    /// The error for a value that is not of the `expected` type.
    pub fn mismatch(value: &Value, expected: &'static str) -> Self {
        if value.is_null() { Self::Null } else { Self::WrongType(expected) }
    }
}

/// One named value of a request. It is absent, valid or invalid.
#[derive(Debug, Clone)]
pub struct Field<T> {
    name: &'static str,
    value: Result<Option<T>, FieldError>,
}

impl<T> Default for Field<T> {
    fn default() -> Self {
        Self { name: "", value: Ok(None) }
    }
}

impl<T: Input> Field<T> {
    pub fn read(name: &'static str, value: Option<&Value>) -> Self {
        Self { name, value: value.map(T::read).transpose() }
    }

    pub fn parse(name: &'static str, text: Option<&str>) -> Self {
        Self { name, value: text.map(T::parse).transpose() }
    }
}

impl<T> Field<T> {
    pub fn given(name: &'static str, value: T) -> Self {
        Self { name, value: Ok(Some(value)) }
    }

    /// Absent if `value` is `None`.
    pub fn optional(name: &'static str, value: Option<T>) -> Self {
        Self { name, value: Ok(value) }
    }

    pub fn invalid(name: &'static str, error: FieldError) -> Self {
        Self { name, value: Err(error) }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the API that was called has this field at all. An API leaves the fields that it lacks at their
    /// default.
    pub fn is_supported(&self) -> bool {
        !self.name.is_empty()
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.value, Ok(None))
    }

    /// The value, if one was sent and is valid.
    pub fn get(&self) -> Option<&T> {
        self.value.as_ref().ok()?.as_ref()
    }

    /// This field, or `other` where this one was not sent.
    pub fn or(self, other: Self) -> Self {
        if self.is_absent() && !other.is_absent() { other } else { self }
    }

    /// Makes it an error for the field to be absent.
    pub fn required(self) -> Self {
        if self.is_absent() { Self { value: Err(FieldError::Required), ..self } } else { self }
    }

    /// Makes it an error for the field to be absent if `source` is absent too. Use this when a missing value
    /// is derived from `source`.
    pub fn required_without<U>(self, source: &Field<U>) -> Self {
        if matches!(source.value, Ok(None) | Err(FieldError::Required)) { self.required() } else { self }
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Field<U> {
        self.and_then(|value| Ok(convert(value)))
    }

    pub fn and_then<U>(self, convert: impl FnOnce(T) -> Result<U, FieldError>) -> Field<U> {
        Field { name: self.name, value: self.value.and_then(|value| value.map(convert).transpose()) }
    }
}

impl<T> Field<Option<T>> {
    /// Treats `null` as an absent field.
    pub fn unless_null(self) -> Field<T> {
        Field { name: self.name, value: self.value.map(Option::flatten) }
    }
}

/// All the validation errors of one request, in the order they were found.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.sentences().join(" "))]
pub struct ValidationErrors(Vec<(String, FieldError)>);

impl ValidationErrors {
    pub fn one(field: &str, error: FieldError) -> Self {
        Self(vec![(field.to_owned(), error)])
    }

    /// Validates a request that has just one field, which is required.
    pub fn only<T: Clone>(field: &Field<T>) -> Result<T, Self> {
        let mut errors = Self::default();
        let value = errors.required(field);
        errors.finish_with(value)
    }

    pub fn add(&mut self, field: &str, error: FieldError) {
        self.0.push((field.to_owned(), error));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the value of `outcome`, or records its error under `field`.
    pub fn check<T>(&mut self, field: &str, outcome: Result<T, FieldError>) -> Option<T> {
        outcome.map_err(|error| self.add(field, error)).ok()
    }

    pub fn optional<T: Clone>(&mut self, field: &Field<T>) -> Option<T> {
        self.check(field.name, field.value.clone()).flatten()
    }

    pub fn required<T: Clone>(&mut self, field: &Field<T>) -> Option<T> {
        self.optional(&field.clone().required())
    }

    /// Overwrites `target` with the field's value, if one was sent.
    pub fn apply<T: Clone + Into<U>, U>(&mut self, field: &Field<T>, target: &mut U) {
        if let Some(value) = self.optional(field) {
            *target = value.into();
        }
    }

    /// Ends validation, and fails if there are any errors.
    pub fn finish(self) -> Result<(), Self> {
        self.finish_with(Some(()))
    }

    /// Ends validation and returns the `required` values. They are all present if there are no errors.
    pub fn finish_with<T>(self, required: Option<T>) -> Result<T, Self> {
        required.filter(|_| self.0.is_empty()).ok_or(self)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &FieldError)> {
        self.0.iter().map(|(field, error)| (field.as_str(), error))
    }

    pub fn by_field(&self) -> BTreeMap<String, Vec<String>> {
        let mut fields = BTreeMap::<_, Vec<_>>::new();
        for (field, error) in self.iter() {
            fields.entry(field.to_owned()).or_default().push(error.to_string());
        }
        fields
    }

    pub fn sentences(&self) -> Vec<String> {
        self.iter().map(|(field, error)| format!("{field}: {error}")).collect()
    }
}

/// The position of `value` among `words`.
pub fn choose(value: &Value, words: &[&str]) -> Result<usize, FieldError> {
    let given = value.as_str().ok_or_else(|| FieldError::mismatch(value, "string"))?;
    words.iter().position(|word| *word == given).ok_or_else(|| FieldError::Choice {
        given: crate::text::shorten(given, 40).into_owned(),
        choices: words.join(", "),
    })
}

/// Reads an array of at most `max` values.
pub fn list<T: Input>(value: &Value, max: usize) -> Result<Vec<T>, FieldError> {
    let items = value.as_array().ok_or_else(|| FieldError::mismatch(value, "list"))?;
    if items.len() > max {
        return Err(FieldError::other(format!("Ensure this list has no more than {max} items.")));
    }
    let read = |(index, item)| {
        T::read(item).map_err(|error| FieldError::other(format!("Item {}: {error}", index + 1)))
    };
    items.iter().enumerate().map(read).collect()
}

/// One or more values separated by commas, as in a query string.
#[derive(Debug, Clone)]
pub struct AnyOf<T>(pub Vec<T>);

impl<T: Input> Input for AnyOf<T> {
    const IS_REPEATABLE: bool = true;

    fn read(value: &Value) -> Result<Self, FieldError> {
        String::read(value)?.split(',').map(|part| T::parse(part.trim())).collect::<Result<_, _>>().map(Self)
    }

    fn schema() -> Value {
        json!({"type": "array", "minItems": 1, "items": T::schema()})
    }
}

/// A value or the word `none`, as in a query string.
#[derive(Debug, Clone)]
pub struct OrNone<T>(pub Option<T>);

impl<T: Input> Input for OrNone<T> {
    fn read(value: &Value) -> Result<Self, FieldError> {
        (value != "none").then(|| T::read(value)).transpose().map(Self)
    }

    fn schema() -> Value {
        json!({"anyOf": [T::schema(), {"type": "string", "enum": ["none"]}]})
    }
}

impl Input for Map<String, Value> {
    fn read(value: &Value) -> Result<Self, FieldError> {
        value.as_object().cloned().ok_or_else(|| FieldError::mismatch(value, "object"))
    }

    fn schema() -> Value {
        json!({"type": "object", "additionalProperties": true})
    }
}

/// Text with no rule of its own, such as a token or a password that is only compared.
impl Input for String {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match value {
            Value::String(text) if text.is_empty() => Err(FieldError::Blank),
            Value::String(text) => Ok(text.clone()),
            other => Err(FieldError::mismatch(other, "string")),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "minLength": 1})
    }
}

impl Input for bool {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let from_text = || value.as_str()?.parse().ok();
        value.as_bool().or_else(from_text).ok_or_else(|| FieldError::mismatch(value, "boolean"))
    }

    fn schema() -> Value {
        json!({"type": "boolean"})
    }
}

impl Input for u64 {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let from_text = || value.as_str()?.trim().parse().ok();
        value.as_u64().or_else(from_text).ok_or_else(|| FieldError::mismatch(value, "whole number"))
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 0})
    }
}

/// A value that `null` clears.
impl<T: Input> Input for Option<T> {
    fn read(value: &Value) -> Result<Self, FieldError> {
        if value.is_null() { Ok(None) } else { T::read(value).map(Some) }
    }

    fn schema() -> Value {
        json!({"anyOf": [T::schema(), {"type": "null"}]})
    }
}
