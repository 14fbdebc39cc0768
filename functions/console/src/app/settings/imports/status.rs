//! The parts of an import's page that show its progress and its problems.

use askama::Template;
use deskless_domain::integrations::import::job::{ImportJob, ImportState};
use deskless_domain::integrations::import::preview::{ImportError, OptionName};
use deskless_domain::integrations::import::report::{Occurrence, ProblemGroup, Severity};

use super::url;
use crate::browser::BrowserRequest;
use crate::ui::{Form, Html, Section, Table, components, humanize};

#[derive(Template)]
#[template(path = "app/import_status.html")]
struct Status<'a> {
    import: &'a ImportJob,
    summary: String,
    counts: Html,
    /// The `step` and the label of each button that submits the mapping form.
    steps: Vec<(&'static str, String)>,
    buttons: Vec<Form>,
}

pub fn badge(state: ImportState) -> Html {
    let tone = match state {
        ImportState::Finished => "good",
        ImportState::Failed => "bad",
        ImportState::Ready | ImportState::Stopped => "warning",
        ImportState::Uploading | ImportState::Checking | ImportState::Importing => "plain",
    };
    components::badge(tone, humanize::label(state))
}

pub fn sections(request: &BrowserRequest, import: &ImportJob) -> Vec<Section> {
    let status = Status {
        import,
        summary: summary(import),
        counts: counts(import),
        steps: steps(import),
        buttons: buttons(request, import),
    };
    [Section::default().with(Html::of(&status))].into_iter().chain(problems(import)).collect()
}

fn summary(import: &ImportJob) -> String {
    let sentence = match import.state {
        ImportState::Uploading => {
            "The upload has not finished. If it was broken off, delete this and upload the files again."
        }
        ImportState::Checking => "Every row is being checked. Nothing is stored yet.",
        ImportState::Ready => "Nothing is stored yet. Look at the mapping below, and then import.",
        ImportState::Importing => "You can leave this page. The import goes on.",
        ImportState::Finished => {
            "If something came in wrong, change the mapping below and check again. No ticket is imported twice."
        }
        ImportState::Stopped => "Start it again to go on. No ticket is imported twice.",
        ImportState::Failed => return import.error.as_ref().map(failure).unwrap_or_default(),
    };
    sentence.to_owned()
}

fn failure(error: &ImportError) -> String {
    let advice = match error.option {
        Some(OptionName::Source) => " Choose the source below, or say what each value means.",
        Some(OptionName::Columns) => " Choose the column that holds one below.",
        Some(OptionName::DateOrder) => " Choose the date order below.",
        Some(OptionName::Encoding) => " You can name an encoding below.",
        None => "",
    };
    format!("This cannot be imported: {error}.{advice}")
}

fn counts(import: &ImportJob) -> Html {
    let report = &import.report;
    let counts = [
        (if import.is_check { "New" } else { "Imported" }, report.created),
        ("Already there", report.existing),
        ("Of those, differing", report.differing),
        ("Of those, updated", report.updated),
        ("Of those, worked on since", report.worked_on),
        ("Skipped", report.skipped),
        ("With errors", report.failed),
    ];
    let shown = counts.into_iter().filter(|(_, count)| *count > 0);
    let source = import.preview.iter().map(|preview| ("Source", components::text(preview.source.label())));
    let facts: Vec<_> = source.chain(shown.map(|(name, count)| (name, components::text(count)))).collect();
    if facts.is_empty() { Html::default() } else { Section::facts(facts) }
}

fn steps(import: &ImportJob) -> Vec<(&'static str, String)> {
    let report = &import.report;
    let tickets = |count| format!("{count} ticket{}", if count == 1 { "" } else { "s" });
    let import_label = match import.state {
        _ if !import.can_be_imported() => return Vec::new(),
        ImportState::Finished => None,
        ImportState::Ready if report.created > 0 => Some(format!("Import {}", tickets(report.created))),
        _ => Some("Import".to_owned()),
    };
    let has_differences = report.differing > 0 && !import.state.is_running();
    let update_label = match import.is_check && report.created > 0 {
        true => format!("Import, and update {}", tickets(report.differing)),
        false => format!("Update {}", tickets(report.differing)),
    };
    let update = has_differences.then_some(("update", update_label));
    let mut steps: Vec<_> = update.into_iter().chain(import_label.map(|label| ("import", label))).collect();
    // The first is the primary button. With new tickets to import, that is the one that overwrites nothing.
    if import.is_check && report.created > 0 {
        steps.reverse();
    }
    steps
}

fn buttons(request: &BrowserRequest, import: &ImportJob) -> Vec<Form> {
    let url = url(import);
    if import.state.is_running() {
        return vec![request.button(format!("{url}/stop"), "Stop")];
    }
    let delete = request.button(format!("{url}/delete"), "Delete the files");
    vec![delete.confirm("Delete these files? Tickets that were imported from them stay.")]
}

fn problems(import: &ImportJob) -> Option<Section> {
    let groups = &import.report.problems;
    let table = Table::new(&["Kind", "Problem", "Rows"], groups.iter().map(problem_row), "");
    let download = components::download(format!("{}/problems", url(import)), "Download all problems as CSV");
    let is_complete = !groups.is_empty() && !import.state.is_running();
    is_complete.then(|| {
        Section::new("Problems", "A row with an error is left out. One with a warning is imported.")
            .with(table)
            .with(download)
    })
}

fn problem_row(group: &ProblemGroup) -> Vec<Html> {
    let tone = match group.severity {
        Severity::Error => "bad",
        Severity::Warning => "warning",
        Severity::Skipped => "plain",
    };
    let example = |Occurrence { place, ticket, detail }: &Occurrence| {
        let name = ticket.as_ref().map_or(place.clone(), |id| format!("ticket {id}"));
        if detail.is_empty() { name } else { format!("{name}: {detail}") }
    };
    let examples = group.examples.iter().map(example).collect::<Vec<_>>().join(" · ");
    vec![
        components::badge(tone, humanize::label(group.severity)),
        [components::text(&group.message), components::muted(examples)].into_iter().collect(),
        components::text(group.count),
    ]
}
