//! The fields that an update gives a stored ticket.

use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::{Resolution, Ticket};
use deskless_domain::time::Time;

pub(super) fn with_imported_fields(stored: &Ticket, draft: Ticket) -> Ticket {
    // The file does not say who resolved it, so another importer makes no difference.
    let resolver = stored.resolution.as_ref().map(|resolution| resolution.by);
    Ticket {
        external_id: draft.external_id,
        title: draft.title,
        description: draft.description,
        status: draft.status,
        priority: draft.priority,
        category: draft.category,
        tags: draft.tags,
        issue_type: draft.issue_type,
        department: draft.department,
        custom_fields: draft.custom_fields,
        assignee: draft.assignee,
        waiting_on: draft.waiting_on,
        snoozed_until: draft.snoozed_until,
        outbound: draft.outbound.map(|outbound| stored.outbound.unwrap_or(outbound)),
        mailbox: draft.mailbox,
        mail: draft.mail,
        resolution: draft.resolution.map(|new| Resolution { by: resolver.unwrap_or(new.by), ..new }),
        created_at: draft.created_at,
        updated_at: draft.updated_at,
        resolved_at: draft.resolved_at,
        closed_at: draft.closed_at,
        ..stored.clone()
    }
}

/// Whether the ticket comes from another export than the stored one did, and not from another mapping of it.
pub(super) fn is_from_other_export(imported: &ImportedTicket, stored: &Ticket) -> bool {
    stored.import_row.is_some() && stored.import_row != imported.row_id
}

/// Another export may have fewer columns, so a value that it lacks stays as it is stored.
pub(super) fn keep_missing_values(wanted: &mut Ticket, stored: &Ticket, imported: &ImportedTicket) {
    fn keep_unless<T: Clone>(is_given: bool, wanted: &mut T, stored: &T) {
        if !is_given {
            wanted.clone_from(stored);
        }
    }
    let is_given = imported.is_given;
    let has_requester = imported.requester_email.is_some() || imported.requester_name.is_some();
    keep_unless(is_given.title, &mut wanted.title, &stored.title);
    keep_unless(is_given.description, &mut wanted.description, &stored.description);
    keep_unless(is_given.description, &mut wanted.outbound, &stored.outbound);
    keep_unless(is_given.description, &mut wanted.mail, &stored.mail);
    keep_unless(is_given.priority, &mut wanted.priority, &stored.priority);
    keep_unless(is_given.status, &mut wanted.status, &stored.status);
    keep_unless(is_given.status, &mut wanted.waiting_on, &stored.waiting_on);
    keep_unless(is_given.status, &mut wanted.snoozed_until, &stored.snoozed_until);
    keep_unless(has_requester, &mut wanted.requester, &stored.requester);
    keep_unless(!imported.participants.is_empty(), &mut wanted.participants, &stored.participants);
    keep_unless(!imported.category.as_str().is_empty(), &mut wanted.category, &stored.category);
    keep_unless(!imported.tags.is_empty(), &mut wanted.tags, &stored.tags);
    keep_unless(
        is_new_time(imported.created_at, Some(stored.created_at)),
        &mut wanted.created_at,
        &stored.created_at,
    );
    keep_unless(
        is_new_time(imported.updated_at, Some(stored.updated_at)),
        &mut wanted.updated_at,
        &stored.updated_at,
    );
    wanted.issue_type = wanted.issue_type.or(stored.issue_type);
    wanted.department = wanted.department.or(stored.department);
    wanted.assignee = wanted.assignee.or(stored.assignee);
    wanted.mailbox = wanted.mailbox.or(stored.mailbox);
    wanted.participants.retain(|person| Some(*person) != wanted.requester);
    for (field, value) in &stored.custom_fields {
        wanted.custom_fields.entry(*field).or_insert_with(|| value.clone());
    }
    if wanted.status.is_finished() && stored.status.is_finished() {
        let is_given_with_status = |is_present: bool| is_given.status && is_present;
        let resolved_at = stored.finished_at();
        keep_unless(
            is_given_with_status(imported.resolution_text.is_some()),
            &mut wanted.resolution,
            &stored.resolution,
        );
        keep_unless(
            is_given_with_status(is_new_time(imported.resolved_at, resolved_at)),
            &mut wanted.resolved_at,
            &resolved_at,
        );
        if wanted.status == stored.status {
            let has_closing_time = is_given_with_status(is_new_time(imported.closed_at, stored.closed_at));
            keep_unless(has_closing_time, &mut wanted.closed_at, &stored.closed_at);
        } else if wanted.status.is_closed() {
            wanted.closed_at = wanted.closed_at.max(wanted.resolved_at);
        }
    }
}

/// Whether a time is sent, and is not just the stored one cut off after its day, minute or second.
fn is_new_time(sent: Option<Time>, stored: Option<Time>) -> bool {
    let cut_off = |time: Time| {
        [24 * 60 * 60, 60, 1].map(|unit| Time::from_seconds(time.seconds() - time.seconds().rem_euclid(unit)))
    };
    sent.is_some_and(|sent| stored.is_none_or(|stored| !cut_off(stored).contains(&sent)))
}

/// The API's names for the fields that differ.
pub(super) fn differing_fields(stored: &Ticket, wanted: &Ticket) -> Vec<&'static str> {
    let differences = [
        ("external_id", stored.external_id != wanted.external_id),
        ("title", stored.title != wanted.title),
        ("description", stored.description != wanted.description),
        ("status", stored.status != wanted.status),
        ("priority", stored.priority != wanted.priority),
        ("category", stored.category != wanted.category),
        ("tags", stored.tags != wanted.tags),
        ("issue_type", stored.issue_type != wanted.issue_type),
        ("department", stored.department != wanted.department),
        ("custom_fields", stored.custom_fields != wanted.custom_fields),
        ("requester", stored.requester != wanted.requester),
        ("participants", stored.participants != wanted.participants),
        ("assignee", stored.assignee != wanted.assignee),
        ("waiting_on", stored.waiting_on != wanted.waiting_on),
        ("snoozed_until", stored.snoozed_until != wanted.snoozed_until),
        ("outbound", stored.outbound != wanted.outbound),
        ("mailbox", stored.mailbox != wanted.mailbox),
        ("is_email", stored.mail != wanted.mail),
        ("resolution_text", stored.resolution != wanted.resolution),
        ("created_at", stored.created_at != wanted.created_at),
        ("updated_at", stored.updated_at != wanted.updated_at),
        // A ticket of format 1 has no `resolved_at` of its own.
        ("resolved_at", stored.finished_at() != wanted.finished_at()),
        ("closed_at", stored.closed_at != wanted.closed_at),
    ];
    differences.into_iter().filter(|(_, differs)| *differs).map(|(name, _)| name).collect()
}
