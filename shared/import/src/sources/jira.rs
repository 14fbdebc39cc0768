//! Jira and Jira Service Management: CSV in English, German, French, Spanish and Portuguese, issues of the REST
//! API v2 and v3, and requests of the service desk API.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{MappedStatus, Source};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::{FirstComment, OTHER, Profile};
use crate::cells::Cells;

const KEY: &str = "issuekey key vorgangsschlussel schlussel cledeticket cle clavedeincidencia clave chavedaitem chavedoitem chave";
const SUMMARY: &str = "summary fieldssummary zusammenfassung resume resumen resumo";
const COMMENT: &str = "comment kommentar commentaire comentario comentar";
const COMMENT_LISTS: &str = "fieldscommentcomments commentsvalues";
const RESOLUTION: &str = "fieldsresolutionname resolution losung resolucion resolucao";

pub const PROFILE: Profile = Profile {
    source: Source::Jira,
    recognises: |row| {
        row.has("issuekey fieldssummary requestfieldvalues")
            || (row.has(SUMMARY) && (row.has(KEY) || row.has("issueid")))
    },
    columns: &[
        (ExternalId, KEY),
        (ExternalId, "issueid"),
        (Title, SUMMARY),
        (Description, "description fieldsdescription beschreibung descriptif descripcion descricao"),
        (Status, "status fieldsstatusname currentstatusstatus etat estado"),
        (
            StatusCategory,
            "statuscategory fieldsstatusstatuscategorykey currentstatusstatuscategory statuskategorie categoriedetat categoriadeestado categoriadostatus",
        ),
        (Priority, "priority fieldspriorityname prioritat priorite prioridad prioridade"),
        (Tags, "labels fieldslabels stichworter etiquettes etiquetas categorias rotulos"),
        (
            IssueType,
            "issuetype fieldsissuetypename vorgangstyp typedeticket typededemande tipodeincidencia tipodeitem",
        ),
        (RequesterEmail, "fieldsreporteremailaddress reporteremailaddress"),
        (
            RequesterName,
            "reporter fieldsreporterdisplayname reporterdisplayname autor rapporteur informador relator",
        ),
        (
            RequesterId,
            "reporterid fieldsreporteraccountid iddurapporteur iddelinformador iddorelator autorid",
        ),
        (
            Assignee,
            "fieldsassigneeemailaddress assignee fieldsassigneedisplayname zugewieseneperson bearbeiter personneassignee responsable personaasignada responsavel",
        ),
        (ResolutionText, RESOLUTION),
        (CreatedAt, "created fieldscreated createddateiso8601 erstellt creation creee creada criado"),
        (UpdatedAt, "updated fieldsupdated aktualisiert miseajour actualizada atualizadoa atualizado"),
        // A request can be done without ever getting a resolution.
        (
            ResolvedAt,
            "resolved fieldsresolutiondate erledigt resolu resolue resuelta resolvido statuscategorychanged fieldsstatuscategorychangedate",
        ),
        (Comments, COMMENT_LISTS),
        (Comments, COMMENT),
        (Attachments, "fieldsattachment attachment"),
    ],
    statuses: &[(MappedStatus::InProgress, "indeterminate")],
    people: &[["assigneeid", "assignee", ""], ["creatorid", "creator", ""]],
    prepare,
    warning: missing_comments,
    may_hold_html: false,
    first_comment: FirstComment::IsOrdinary,
    ..OTHER
};

fn prepare(row: &mut Cells) {
    row.convert_text(COMMENT, comment_in_cell);
    if row.word(RESOLUTION) == "unresolved" {
        row.clear(RESOLUTION);
    }
    let request_fields = row.get("requestfieldvalues").and_then(Value::as_array).cloned().unwrap_or_default();
    for field in request_fields {
        row.push(field["fieldId"].as_str().unwrap_or_default().to_owned(), field["value"].clone());
    }
    row.values_mut("description fieldsdescription").for_each(convert_rich_text);
    let comments = row.values_mut(COMMENT_LISTS).filter_map(Value::as_array_mut).flatten();
    comments.filter_map(|comment| comment.get_mut("body")).for_each(convert_rich_text);
}

/// A search gives only some of an issue's comments.
fn missing_comments(row: &Cells) -> Option<&'static str> {
    let present = row.get("fieldscommentcomments").and_then(Value::as_array).map_or(0, Vec::len);
    let total = row.get("fieldscommenttotal")?.as_u64()?;
    (total > present as u64).then_some("The issue has more comments in Jira than the file holds.")
}

/// A cell holds `date;author;text`. The author is an account's id, or in old versions a user name. Nothing says
/// whether the customer could read it.
fn comment_in_cell(cell: &str) -> Value {
    let is_time =
        |text: &str| text.len() < 40 && text.contains(':') && text.starts_with(|c: char| c.is_ascii_digit());
    match cell.splitn(3, ';').collect::<Vec<_>>()[..] {
        [time, author, body] if is_time(time) => {
            let is_id = author.contains(':')
                || author.starts_with("JIRAUSER")
                || author.bytes().all(|byte| byte.is_ascii_hexdigit());
            json!([{"created": time, if is_id { "author_id" } else { "author" }: author, "body": body}])
        }
        _ => json!([{"body": cell}]),
    }
}

/// The API v3 gives text in the Atlassian Document Format, which is a tree of nodes.
fn convert_rich_text(value: &mut Value) {
    if value["type"] == "doc" {
        *value = node_text(value).trim().into();
    }
}

fn node_text(node: &Value) -> String {
    let children = || node["content"].as_array().into_iter().flatten().map(node_text);
    let joined = |separator| children().collect::<Vec<_>>().join(separator);
    let attribute = |names: &[&str]| {
        names.iter().find_map(|name| node["attrs"][name].as_str()).unwrap_or_default().to_owned()
    };
    match node["type"].as_str().unwrap_or_default() {
        "text" => {
            let text = node["text"].as_str().unwrap_or_default();
            let link = node["marks"]
                .as_array()
                .into_iter()
                .flatten()
                .find_map(|mark| mark["attrs"]["href"].as_str());
            link.filter(|link| *link != text)
                .map_or_else(|| text.to_owned(), |link| format!("{text} ({link})"))
        }
        "date" => {
            let time = attribute(&["timestamp"])
                .parse()
                .ok()
                .and_then(|time| Timestamp::from_millisecond(time).ok());
            time.map(|time| time.strftime("%F").to_string()).unwrap_or_default()
        }
        "hardBreak" => "\n".to_owned(),
        "mention" | "emoji" | "status" | "inlineCard" | "blockCard" | "media" => {
            attribute(&["text", "url", "shortName", "alt"])
        }
        "paragraph" | "heading" | "codeBlock" | "taskItem" => joined(""),
        "bulletList" | "orderedList" | "taskList" => {
            children().map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
        }
        "listItem" | "table" => joined("\n"),
        "tableRow" => joined(" | "),
        _ => joined("\n\n"),
    }
}
