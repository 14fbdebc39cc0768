//! Telling tickets from the other things that exports hold.

use deskless_domain::integrations::import::options::ColumnField::{Description, Title};

use crate::cells::{Cells, is_among, is_blank, normalize, to_text};
use crate::columns::{Columns, Fields};

const PEOPLE_LISTS: &str = "users user contacts agents customers requesters";
const GROUP_LISTS: &str = "groups group";
const COMMENT_LISTS: &str = "comments comment threads notes audits ticketevents";
const OTHER_LISTS: &str = "organizations organization companies company brands metricsets ticketforms ticketfields sharingagreements";
/// People have a `title` too, which is their job.
const SUBJECTS: &str =
    "subject ticketsubject summary shortdescription shortdescriptionvalue fieldssummary requestfieldvalues";
pub const ID: &str = "id sysid userid";
const SUM_LABELS: &str = "total totals grandtotal subtotal sum summe gesamt";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RowKind {
    Ticket,
    Person,
    Group,
    /// It has only an id and a name, so it may be either.
    PersonOrGroup,
    Comment,
    Other,
}

impl RowKind {
    /// `list` is the name under which a JSON file holds the row. Returns `None` for a row that has no text and no
    /// sign of being anything else.
    pub fn of(list: &str, cells: &Cells, columns: &Columns, is_text_mapped: bool) -> Option<Self> {
        // Zendesk's search mixes all kinds in one list.
        let stated = cells.text("resulttype").unwrap_or_else(|| list.to_owned());
        let lists = [
            (PEOPLE_LISTS, Self::Person),
            (GROUP_LISTS, Self::Group),
            (COMMENT_LISTS, Self::Comment),
            (OTHER_LISTS, Self::Other),
        ];
        let by_list = lists.into_iter().find(|(names, _)| is_among(&stated, names)).map(|(_, kind)| kind);
        let has_title = columns.has_column(cells, &[Title]);
        let has_text = has_title || columns.has_column(cells, &[Description]);
        match by_list {
            _ if cells.has(SUBJECTS) || (is_text_mapped && has_text) => Some(Self::Ticket),
            Some(kind) => Some(kind),
            // An API's refusal, saved in place of a page.
            None if cells.has("error errors errormessages") && !cells.has(ID) && !has_title => {
                Some(Self::Other)
            }
            None if is_person(cells) => Some(Self::Person),
            None if has_title => Some(Self::Ticket),
            None if cells.has("name") && cells.has("default escalateto agentids unassignedfor manager") => {
                Some(Self::Group)
            }
            None if is_comment(cells) => Some(Self::Comment),
            None => has_text.then_some(Self::Ticket),
        }
    }

    /// What a row without text is, in a file that has no tickets.
    pub fn without_text(cells: &Cells) -> Self {
        match (cells.has(ID), cells.has("email contactemail"), cells.has("name fullname")) {
            (true, true, _) => Self::Person,
            (true, false, true) => Self::PersonOrGroup,
            _ => Self::Other,
        }
    }
}

/// A table's row of sums has a label and then only numbers. A ticket may be called "Total", so the label must be
/// no title.
pub fn holds_sums(cells: &Cells, fields: &Fields) -> bool {
    let is_amount = |text: String| text.parse::<f64>().is_ok();
    let mut filled = cells.0.iter().filter(|cell| !is_blank(&cell.value)).map(|cell| to_text(&cell.value));
    let has_label = filled.next().is_some_and(|first| is_among(&normalize(&first), SUM_LABELS));
    has_label
        && filled.all(is_amount)
        && [Title, Description].into_iter().filter_map(|field| fields.text(field)).all(is_amount)
}

fn is_person(cells: &Cells) -> bool {
    let has_sign = cells.has("verified suspended jobtitle helpdeskagent occasional")
        || (cells.has("sysid") && cells.has("username"));
    has_sign && cells.has(ID) && cells.has("email contactemail") && !cells.has("status state")
}

fn is_comment(cells: &Cells) -> bool {
    let has_parent =
        (cells.has("ticketid conversationid") && cells.has("id")) || cells.has("issueurl elementid");
    let has_visibility = cells.has("public private jsdpublic") && !cells.has("status state");
    has_parent || has_visibility
}
