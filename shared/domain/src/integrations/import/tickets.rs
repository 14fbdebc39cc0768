//! The input of an import: tickets from another system. In all of these types, null means that a field is
//! absent.

use serde_json::{Map, Value, json};

use crate::companies::config::custom_field::{Datatype, FieldVisibility};
use crate::companies::config::{ConfigKey, Label};
use crate::handle::Email;
use crate::identity::profile::FullName;
use crate::input::{Field, FieldError, Input, ValidationErrors, list};
use crate::mail::recipients::Addresses;
use crate::text::{LongText, one_line, shorten};
use crate::tickets::conversation::{
    BodyFormat, CommentBody, FILES_PER_COMMENT, FileSize, Filename, MimeType, Sender, Visibility,
};
use crate::tickets::rating::{RatingComment, Score};
use crate::tickets::{
    Category, Description, ExternalId, Participants, Priority, Status, Tag, Tags, Title, WaitingOn,
};
use crate::time::Time;

pub const TICKETS_PER_BATCH: usize = 100;
pub const COMMENTS_PER_TICKET: usize = 500;
/// The response has a signed URL for each file, and must fit in Lambda's 6 MB limit.
pub const FILES_PER_BATCH: usize = 2000;
pub const FILES_PER_TICKET: usize = 500;
/// The maximum length of a title that is derived from the description.
const DERIVED_TITLE_CHARS: usize = 80;
const MAX_FORMER_IDS: usize = 4;
const MAX_FIELD_DEFINITIONS: usize = 100;

choice! {
    /// What an import did with one ticket.
    #[schema(as = ImportOutcome)]
    Outcome { Created = "created", Exists = "exists", Invalid = "invalid" }
}

choice! {
    /// How a ticket that was imported before compares with what is sent now.
    #[schema(as = ImportComparison)]
    Comparison {
        Same = "same",
        /// It differs, and an import with `update` would correct it.
        Differs = "differs",
        Updated = "updated",
        /// It differs, and is left alone because someone has worked on it since.
        WorkedOn = "worked_on",
        /// It is left alone because an update would let customers read what is stored as a note.
        Private = "private",
        /// The stored ticket is another one with the same id, and is left alone.
        OtherTicket = "other_ticket",
    }
}

/// The tickets of one batch. Each is validated separately, and is either valid or has its own errors.
#[derive(Debug, Clone)]
pub struct ImportedTickets(pub Vec<Result<ImportedTicket, (Option<ExternalId>, ValidationErrors)>>);

#[derive(Debug, Clone)]
pub struct ImportedTicket {
    pub external_id: ExternalId,
    /// An id for the file's row that is the same however its columns are mapped.
    pub row_id: Option<ExternalId>,
    /// The ids that an import without a `row_id` may have given this ticket.
    pub former_ids: Vec<ExternalId>,
    pub is_given: GivenFields,
    pub title: Title,
    pub description: Description,
    pub status: Status,
    pub priority: Priority,
    pub category: Category,
    pub tags: Vec<Tag>,
    pub issue_type: Option<Label>,
    pub issue_type_label: Option<Label>,
    pub department: Option<Label>,
    pub custom_fields: Map<String, Value>,
    pub field_definitions: Vec<ImportedField>,
    pub requester_email: Option<Email>,
    pub requester_name: Option<FullName>,
    pub participants: Vec<ImportedPerson>,
    pub assignee: Option<Label>,
    pub waiting_on: Option<WaitingOn>,
    pub snoozed_until: Option<Time>,
    /// Whether staff wrote the description.
    pub outbound: bool,
    pub outbound_author: Option<Label>,
    pub mailbox: Option<Email>,
    /// Whether the description is an email's text, whose quoted history is folded.
    pub is_email: bool,
    pub resolution_text: Option<LongText>,
    pub satisfaction: Option<ImportedRating>,
    pub created_at: Option<Time>,
    pub updated_at: Option<Time>,
    pub resolved_at: Option<Time>,
    pub closed_at: Option<Time>,
    /// How many of the ticket's comments come before these. A long conversation is imported in several
    /// requests.
    pub comment_offset: usize,
    /// How many comments the ticket has in all requests together. If the stored ticket came from the same
    /// row, an update deletes those beyond it.
    pub comment_count: Option<usize>,
    pub comments: Vec<ImportedComment>,
    pub attachments: Vec<ImportedFile>,
}

/// Which of the fields that have a default were sent.
#[derive(Debug, Clone, Copy)]
pub struct GivenFields {
    pub title: bool,
    pub description: bool,
    pub status: bool,
    pub priority: bool,
}

#[derive(Debug, Clone)]
pub struct ImportedComment {
    pub body: CommentBody,
    pub format: BodyFormat,
    pub visibility: Visibility,
    pub author_email: Option<Email>,
    pub author_name: Option<FullName>,
    pub sent_by: Option<Sender>,
    pub to: Addresses,
    pub cc: Addresses,
    pub bcc: Addresses,
    pub is_email: bool,
    pub was_resolution: bool,
    pub created_at: Option<Time>,
    pub attachments: Vec<ImportedFile>,
}

#[derive(Debug, Clone)]
pub struct ImportedRating {
    pub score: Score,
    pub comment: RatingComment,
    pub rated_at: Option<Time>,
}

#[derive(Debug, Clone)]
pub struct ImportedPerson {
    pub email: Email,
    pub name: Option<FullName>,
}

#[derive(Debug, Clone)]
pub struct ImportedFile {
    pub filename: Filename,
    pub mime_type: MimeType,
    pub size: FileSize,
    pub is_original: bool,
}

#[derive(Debug, Clone)]
pub struct ImportedField {
    pub key: ConfigKey,
    pub label: Label,
    pub datatype: Datatype,
    pub visibility: FieldVisibility,
}

/// Reads the fields of a JSON object, and collects their errors.
struct Reader<'a> {
    object: &'a Value,
    errors: ValidationErrors,
}

impl<'a> Reader<'a> {
    fn of(value: &'a Value) -> Self {
        Self { object: value, errors: ValidationErrors::default() }
    }

    fn get(&self, name: &str) -> Option<&'a Value> {
        self.object.get(name).filter(|value| !value.is_null())
    }

    fn field<T: Input>(&self, name: &'static str) -> Field<T> {
        Field::read(name, self.get(name))
    }

    fn optional<T: Input + Clone>(&mut self, name: &'static str) -> Option<T> {
        self.errors.optional(&self.field(name))
    }

    fn required<T: Input + Clone>(&mut self, name: &'static str) -> Option<T> {
        self.errors.required(&self.field(name))
    }

    fn count(&mut self, name: &'static str) -> Option<usize> {
        self.optional::<u64>(name).map(|count| count.try_into().unwrap_or(usize::MAX))
    }

    fn list<T: Input>(&mut self, name: &'static str, max: usize) -> Vec<T> {
        let given = self.get(name);
        given.and_then(|value| self.errors.check(name, list(value, max))).unwrap_or_default()
    }

    fn finish<T>(self, read: Option<T>) -> Result<T, FieldError> {
        self.errors.finish_with(read).map_err(|errors| FieldError::other(errors.to_string()))
    }
}

fn object(required: &[&str], properties: Value) -> Value {
    json!({"type": "object", "required": required, "properties": properties})
}

fn array<T: Input>(max: usize) -> Value {
    json!({"type": "array", "items": T::schema(), "maxItems": max})
}

impl ImportedTicket {
    fn read(value: &Value) -> Result<Self, (Option<ExternalId>, ValidationErrors)> {
        let mut reader = Reader::of(value);
        let external_id: Option<ExternalId> = reader.required("external_id");
        let title = reader.optional::<Title>("title");
        let description = reader.optional::<Description>("description");
        let is_given = GivenFields {
            title: reader.get("title").is_some(),
            description: reader.get("description").is_some(),
            status: reader.get("status").is_some(),
            priority: reader.get("priority").is_some(),
        };
        if !is_given.title && !is_given.description {
            reader.errors.add("description", FieldError::Required);
        }
        let derived_title = || {
            let first_line = description.as_ref()?.as_str().trim().lines().next()?;
            Title::parse(&shorten(&one_line(first_line), DERIVED_TITLE_CHARS)).ok()
        };
        let title = title.clone().or_else(derived_title).unwrap_or_else(Title::unknown);
        let ticket = |external_id| Self {
            external_id,
            row_id: reader.optional("row_id"),
            is_given,
            former_ids: reader.list("former_ids", MAX_FORMER_IDS),
            description: description.or_else(|| Description::parse(title.as_str()).ok()).unwrap_or_default(),
            title,
            status: reader.optional("status").unwrap_or(Status::Open),
            priority: reader.optional("priority").unwrap_or_default(),
            category: reader.optional("category").unwrap_or_default(),
            tags: reader.optional::<Tags>("tags").map(Vec::from).unwrap_or_default(),
            issue_type: reader.optional("issue_type"),
            issue_type_label: reader.optional("issue_type_label"),
            department: reader.optional("department"),
            custom_fields: reader.optional("custom_fields").unwrap_or_default(),
            field_definitions: reader.list("field_definitions", MAX_FIELD_DEFINITIONS),
            requester_email: reader.optional("requester_email"),
            requester_name: reader
                .optional("requester_name")
                .and_then(|name: FullName| name.non_blank().ok()),
            participants: reader.list("participants", Participants::MAX),
            assignee: reader.optional("assignee"),
            waiting_on: reader.optional("waiting_on"),
            snoozed_until: reader.optional("snoozed_until"),
            outbound: reader.optional("outbound").unwrap_or_default(),
            outbound_author: reader.optional("outbound_author"),
            mailbox: reader.optional("mailbox"),
            is_email: reader.optional("is_email").unwrap_or_default(),
            resolution_text: reader
                .optional("resolution_text")
                .filter(|text: &LongText| !text.as_str().trim().is_empty()),
            satisfaction: reader.optional("satisfaction"),
            created_at: reader.optional("created_at"),
            updated_at: reader.optional("updated_at"),
            resolved_at: reader.optional("resolved_at"),
            closed_at: reader.optional("closed_at"),
            comment_offset: reader.count("comment_offset").unwrap_or(0),
            comment_count: reader.count("comment_count"),
            comments: reader.list("comments", COMMENTS_PER_TICKET),
            attachments: reader.list("attachments", FILES_PER_TICKET),
        };
        let ticket = external_id.clone().map(ticket);
        reader.errors.finish_with(ticket).map_err(|errors| (external_id, errors))
    }
}

impl Input for ImportedTickets {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let given = list::<Map<String, Value>>(value, TICKETS_PER_BATCH)?;
        let tickets: Vec<_> = given.into_iter().map(|ticket| ImportedTicket::read(&ticket.into())).collect();
        let files = |ticket: &ImportedTicket| {
            ticket.attachments.len()
                + ticket.comments.iter().map(|comment| comment.attachments.len()).sum::<usize>()
        };
        if tickets.iter().flatten().map(files).sum::<usize>() > FILES_PER_BATCH {
            return Err(FieldError::other(format!("Send at most {FILES_PER_BATCH} files in one request.")));
        }
        Ok(Self(tickets))
    }

    fn schema() -> Value {
        let label = Label::schema();
        let time = Time::schema();
        let properties = json!({
            "external_id": ExternalId::schema(), "title": Title::schema(), "description": Description::schema(),
            "status": Status::schema(), "priority": Priority::schema(), "category": Category::schema(), "tags": Tags::schema(),
            "issue_type": label, "issue_type_label": label, "department": label, "assignee": label,
            "custom_fields": Map::schema(), "field_definitions": array::<ImportedField>(MAX_FIELD_DEFINITIONS),
            "requester_email": Email::schema(), "requester_name": FullName::schema(), "resolution_text": LongText::schema(),
            "row_id": ExternalId::schema(), "former_ids": array::<ExternalId>(MAX_FORMER_IDS), "comment_count": u64::schema(),
            "participants": array::<ImportedPerson>(Participants::MAX), "waiting_on": WaitingOn::schema(), "snoozed_until": time,
            "outbound": bool::schema(), "outbound_author": label, "mailbox": Email::schema(), "is_email": bool::schema(),
            "satisfaction": ImportedRating::schema(),
            "created_at": time, "updated_at": time, "resolved_at": time, "closed_at": time,
            "comment_offset": u64::schema(), "comments": array::<ImportedComment>(COMMENTS_PER_TICKET), "attachments": array::<ImportedFile>(FILES_PER_TICKET),
        });
        json!({"type": "array", "items": object(&["external_id"], properties), "maxItems": TICKETS_PER_BATCH})
    }
}

impl Input for ImportedComment {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut reader = Reader::of(value);
        let comment = reader.required("body").map(|body| Self {
            body,
            format: reader.optional("format").unwrap_or_default(),
            visibility: reader.optional("visibility").unwrap_or_default(),
            author_email: reader.optional("author_email"),
            author_name: reader.optional("author_name"),
            sent_by: reader.optional("sent_by"),
            to: reader.optional("to").unwrap_or_default(),
            cc: reader.optional("cc").unwrap_or_default(),
            bcc: reader.optional("bcc").unwrap_or_default(),
            is_email: reader.optional("is_email").unwrap_or_default(),
            was_resolution: reader.optional("was_resolution").unwrap_or_default(),
            created_at: reader.optional("created_at"),
            attachments: reader.list("attachments", FILES_PER_COMMENT),
        });
        reader.finish(comment)
    }

    fn schema() -> Value {
        let properties = json!({
            "body": CommentBody::schema(), "format": BodyFormat::schema(), "visibility": Visibility::schema(), "author_email": Email::schema(),
            "author_name": FullName::schema(), "created_at": Time::schema(), "attachments": array::<ImportedFile>(FILES_PER_COMMENT),
            "sent_by": Sender::schema(), "to": Addresses::schema(), "cc": Addresses::schema(), "bcc": Addresses::schema(),
            "is_email": bool::schema(), "was_resolution": bool::schema(),
        });
        object(&["body"], properties)
    }
}

impl Input for ImportedRating {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut reader = Reader::of(value);
        let rating = reader.required("score").map(|score| Self {
            score,
            comment: reader.optional("comment").unwrap_or_default(),
            rated_at: reader.optional("rated_at"),
        });
        reader.finish(rating)
    }

    fn schema() -> Value {
        object(
            &["score"],
            json!({"score": Score::schema(), "comment": RatingComment::schema(), "rated_at": Time::schema()}),
        )
    }
}

impl Input for ImportedPerson {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut reader = Reader::of(value);
        let person = reader.required("email").map(|email| Self { email, name: reader.optional("name") });
        reader.finish(person)
    }

    fn schema() -> Value {
        object(&["email"], json!({"email": Email::schema(), "name": FullName::schema()}))
    }
}

impl Input for ImportedFile {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut reader = Reader::of(value);
        let file =
            reader.required("filename").zip(reader.required("size_bytes")).map(|(filename, size)| Self {
                filename,
                size,
                mime_type: reader.optional("mime_type").unwrap_or_else(MimeType::unknown),
                is_original: reader.optional("is_original").unwrap_or_default(),
            });
        reader.finish(file)
    }

    fn schema() -> Value {
        let properties = json!({"filename": Filename::schema(), "mime_type": MimeType::schema(), "size_bytes": FileSize::schema(), "is_original": bool::schema()});
        object(&["filename", "size_bytes"], properties)
    }
}

impl Input for ImportedField {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut reader = Reader::of(value);
        let field = reader.required("key").zip(reader.required("label")).zip(reader.required("datatype"));
        let visibility = reader.optional("visibility").unwrap_or_default();
        reader.finish(field.map(|((key, label), datatype)| Self { key, label, datatype, visibility }))
    }

    fn schema() -> Value {
        object(
            &["key", "label", "datatype"],
            json!({"key": ConfigKey::schema(), "label": Label::schema(), "datatype": Datatype::schema(), "visibility": FieldVisibility::schema()}),
        )
    }
}
