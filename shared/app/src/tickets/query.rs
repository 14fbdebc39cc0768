//! The filters of a ticket list, as a request gives them.

use std::collections::HashSet;

use deskless_domain::automation::actions::PersonChoice;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{DepartmentId, PersonId, ViewId};
use deskless_domain::input::{AnyOf, Field, FieldError, OrNone, ValidationErrors};
use deskless_domain::search::{Query, SearchQuery};
use deskless_domain::text::shorten;
use deskless_domain::tickets::filter::{LabelFilter, StaffFilter, TicketFilter, TimeRange};
use deskless_domain::tickets::queue::Sort;
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::view::View;
use deskless_domain::tickets::{Priority, Status, Tag};
use deskless_domain::time::Time;
use deskless_domain::time_zone::{TimeOrDay, TimeZoneName};
use uuid::Uuid;

/// The prefix of a parameter that filters by a custom field.
pub const FIELD_PREFIX: &str = "field.";

/// Declares [`TicketQuery`] with these filters. A filter's name is also the name of its parameter.
macro_rules! ticket_query {
    ($($filter:ident: $type:ty,)+) => {
        #[derive(Clone, Default)]
        pub struct TicketQuery {
            pub company: Field<Slug>,
            /// A saved view. Its filters and order apply where the query has none of its own.
            pub view: Field<ViewId>,
            pub sort: Field<Sort>,
            $(pub $filter: Field<$type>,)+
            /// Keys of custom fields, with the text of the value wanted.
            pub fields: Vec<(String, String)>,
        }

        impl TicketQuery {
            /// The names of the filters, apart from those of custom fields.
            pub const FILTERS: &[&str] = &[$(stringify!($filter)),+];

            /// Reads the filters from parameters. Blank values and unknown names are ignored.
            pub fn from_filters<'a>(parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
                let mut query = Self::default();
                for (name, value) in parameters.into_iter().filter(|(_, value)| !value.trim().is_empty()) {
                    match name {
                        $(stringify!($filter) => query.$filter = Field::parse(stringify!($filter), Some(value)),)+
                        _ => query.fields.extend(name.strip_prefix(FIELD_PREFIX).map(|key| (key.to_owned(), value.to_owned()))),
                    }
                }
                query
            }

            /// This query, completed from `other`.
            pub(super) fn or(mut self, mut other: Self) -> Self {
                other.fields.retain(|(key, _)| self.fields.iter().all(|(own, _)| !own.eq_ignore_ascii_case(key)));
                self.fields.extend(other.fields);
                Self { sort: self.sort.or(other.sort), $($filter: self.$filter.or(other.$filter),)+ ..self }
            }
        }
    };
}

ticket_query! {
    q: Query,
    search: SearchQuery,
    status: AnyOf<Status>,
    priority: AnyOf<Priority>,
    assignee: PersonChoice,
    requester: PersonChoice,
    collaborator: PersonChoice,
    department: OrNone<DepartmentId>,
    issue_type: String,
    tag: Tag,
    organization_id: Uuid,
    needs_reply: bool,
    waiting: bool,
    snoozed: bool,
    due_soon: bool,
    unread: bool,
    spam: bool,
    created_after: TimeOrDay,
    created_before: TimeOrDay,
    resolved_after: TimeOrDay,
    resolved_before: TimeOrDay,
    satisfaction: AnyOf<Score>,
    rated_after: TimeOrDay,
    rated_before: TimeOrDay,
    breached_after: TimeOrDay,
    breached_before: TimeOrDay,
}

/// A query after validation.
#[derive(Clone, Default)]
pub(super) struct ParsedQuery {
    pub filter: TicketFilter,
    /// The words of exact search.
    pub words: Option<Vec<String>>,
    pub search: Option<SearchQuery>,
    pub sort: Option<Sort>,
}

impl ParsedQuery {
    /// Whether it searches for text, in either way.
    pub fn has_text(&self) -> bool {
        self.words.is_some() || self.search.is_some()
    }

    /// Whether a search has only punctuation, which matches no ticket.
    pub fn has_text_without_words(&self) -> bool {
        self.words.as_ref().is_some_and(Vec::is_empty)
            || self.search.as_ref().is_some_and(|search| !search.has_words())
    }
}

impl TicketQuery {
    pub fn of_view(view: &View) -> Self {
        let parameters: Vec<_> = view.filters.parameters().collect();
        let query = Self::from_filters(parameters.iter().map(|(name, value)| (*name, value.as_str())));
        Self { sort: view.sort.map(|sort| Field::given("sort", sort)).unwrap_or_default(), ..query }
    }

    /// Validates the part of the query that means the same in every company.
    pub(super) fn parse(&self, me: PersonId, now: Time, errors: &mut ValidationErrors) -> ParsedQuery {
        let mut person = |field| match errors.optional(field)? {
            PersonChoice::Me => Some(Some(me.into())),
            PersonChoice::Nobody => Some(None),
            PersonChoice::Person(person) => Some(Some(person)),
        };
        let mut filter = TicketFilter {
            assignee: person(&self.assignee),
            requester: person(&self.requester),
            collaborator: person(&self.collaborator),
            department: errors.optional(&self.department).map(|department| department.0),
            statuses: errors.optional(&self.status).map(|any| any.0).unwrap_or_default(),
            priorities: errors.optional(&self.priority).map(|any| any.0).unwrap_or_default(),
            labels: errors.optional(&self.tag).iter().map(LabelFilter::tag).collect(),
            spam: errors.optional(&self.spam).unwrap_or(false),
            for_staff: self.staff_filter(me, now, errors),
            ..TicketFilter::default()
        };
        let [_, _, resolved_after, resolved_before] =
            [&self.created_after, &self.created_before, &self.resolved_after, &self.resolved_before]
                .map(|field| errors.optional(field));
        let sort = errors.optional(&self.sort);
        if sort.is_some() {
            filter.restrict_statuses(|status| !status.is_finished());
            if filter.matches_nothing {
                errors.add(
                    self.sort.name(),
                    FieldError::other("Only open and in-progress tickets can be sorted."),
                );
            }
        }
        if filter.for_staff.as_ref().is_some_and(StaffFilter::implies_unfinished) {
            filter.restrict_statuses(|status| !status.is_finished());
        }
        if resolved_after.or(resolved_before).is_some() {
            filter.restrict_statuses(Status::is_finished);
        }
        let words = errors.optional(&self.q).and_then(|query| query.terms());
        let search = errors.optional(&self.search).filter(|search| !search.is_blank());
        ParsedQuery { filter, words, search, sort }
    }

    fn staff_filter(
        &self,
        reader: PersonId,
        now: Time,
        errors: &mut ValidationErrors,
    ) -> Option<StaffFilter> {
        let states = [&self.needs_reply, &self.waiting, &self.snoozed, &self.due_soon, &self.unread];
        let states = states.map(|field| errors.optional(field));
        // The members are filled in once they have been read.
        let organization_members = errors.optional(&self.organization_id).map(|_| HashSet::new());
        let scores = errors.optional(&self.satisfaction).map(|any| any.0);
        let times = [&self.rated_after, &self.rated_before, &self.breached_after, &self.breached_before];
        let has_time = times.map(|field| errors.optional(field)).iter().any(Option::is_some);
        let is_set = organization_members.is_some()
            || scores.is_some()
            || has_time
            || states.iter().any(Option::is_some);
        let [needs_reply, waiting, snoozed, due_soon, unread] = states;
        is_set.then_some(StaffFilter {
            reader,
            now,
            needs_reply,
            waiting,
            snoozed,
            due_soon,
            unread,
            organization_members,
            scores,
            // Until the company's time zone is known, UTC stands in.
            rated: time_range(&self.rated_after, &self.rated_before, &TimeZoneName::default()),
            breached: time_range(&self.breached_after, &self.breached_before, &TimeZoneName::default()),
        })
    }

    pub(super) fn needs_config(&self) -> bool {
        !self.issue_type.is_absent() || !self.fields.is_empty() || !self.search.is_absent()
    }

    /// Adds the filters on time, whose days begin in the company's time zone.
    pub(super) fn apply_time_filters(&self, filter: &mut TicketFilter, zone: &TimeZoneName) {
        filter.created = time_range(&self.created_after, &self.created_before, zone);
        filter.resolved = time_range(&self.resolved_after, &self.resolved_before, zone);
        if let Some(filter) = &mut filter.for_staff {
            filter.rated = time_range(&self.rated_after, &self.rated_before, zone);
            filter.breached = time_range(&self.breached_after, &self.breached_before, zone);
        }
    }

    /// Adds the filters that need the company's config: the issue type and custom fields. Where fields are
    /// hidden from the caller, an unknown one matches nothing, so that they cannot tell a staff field from none.
    pub(super) fn apply_config_filters(
        &self,
        filter: &mut TicketFilter,
        config: &CompanyConfig,
        errors: &mut ValidationErrors,
    ) {
        let known = |name: String| {
            config.issue_type_named(&name).ok_or(FieldError::other("There is no such issue type."))
        };
        filter.issue_type = errors.optional(&self.issue_type.clone().and_then(known)).map(|kind| kind.id);
        for (key, text) in &self.fields {
            let wanted = match config.field_named(key) {
                Some(field) if field.indexed => {
                    let value = field.datatype.parse_value(text);
                    field.datatype.check(&value).map(|()| LabelFilter::value(field.id, &value))
                }
                Some(_) => Err(FieldError::other("Only an indexed field can be a filter.")),
                None if config.hides_fields => {
                    filter.matches_nothing = true;
                    continue;
                }
                None => Err(FieldError::other("There is no such field.")),
            };
            filter.labels.extend(errors.check(&format!("{FIELD_PREFIX}{}", shorten(key, 64)), wanted));
        }
    }
}

fn time_range(start: &Field<TimeOrDay>, end: &Field<TimeOrDay>, zone: &TimeZoneName) -> TimeRange {
    let instant = |field: &Field<TimeOrDay>| field.get().map(|given| given.in_zone(zone));
    TimeRange { start: instant(start), end: instant(end) }
}
