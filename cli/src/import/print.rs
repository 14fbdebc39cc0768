//! What `deskless import` prints. Only the summary goes to standard output.

use deskless_domain::integrations::import::options::Source;
use deskless_domain::integrations::import::preview::{ImportError, OptionName, Preview, UnknownValue};
use deskless_domain::integrations::import::report::{Occurrence, ProblemGroup, Report, Severity};
use deskless_domain::text::one_line;

use super::Arguments;

pub fn preview(preview: &Preview) {
    match preview.source {
        Source::Other => eprintln!(
            "Source: not recognised, so columns are matched by their usual names. --source names one."
        ),
        source => eprintln!("Source: {}", source.label()),
    }
    eprintln!("Rows: {}", preview.rows);
    preview.notes.iter().for_each(|note| eprintln!("{note}"));
    print_columns(preview);
    preview.unknown_values.iter().for_each(print_unknown_value);
    eprintln!();
}

fn print_columns(preview: &Preview) {
    let used = preview.columns.iter().filter_map(|column| {
        Some((one_line(&column.name), column.field.as_ref()?.to_string(), &*column.sample))
    });
    let rows: Vec<_> =
        [("Column".to_owned(), "Field".to_owned(), "Sample")].into_iter().chain(used).collect();
    let name_width = rows.iter().map(|(name, ..)| name.chars().count()).max().unwrap_or(0);
    let field_width = rows.iter().map(|(_, field, _)| field.chars().count()).max().unwrap_or(0);
    if rows.len() > 1 {
        eprintln!();
        rows.iter().for_each(|(name, field, sample)| {
            eprintln!("  {name:name_width$}  {:field_width$}  {sample}", one_line(field))
        });
        eprintln!();
    }
    let left_out: Vec<_> = preview
        .columns
        .iter()
        .filter(|column| column.field.is_none())
        .map(|column| one_line(&column.name))
        .collect();
    if !left_out.is_empty() {
        eprintln!("Left out: {}. Use --map FIELD=COLUMN to take one in.", left_out.join(", "));
    }
}

fn print_unknown_value(UnknownValue { field, value, count, default }: &UnknownValue) {
    let placeholder = field.to_string().to_uppercase();
    let value = one_line(value);
    let mapping = format!("{value}={placeholder}").replace('\'', r"'\''");
    eprintln!(
        "Unknown {field} \"{value}\" in {}: it becomes {default}, and is kept as a tag. Map it with --map-{field} '{mapping}'.",
        rows(*count)
    );
}

pub fn with_advice(error: &ImportError) -> String {
    let advice = match error.option {
        Some(OptionName::Source) => {
            "; name the system with --source, or map each value with --map-status and --map-priority"
        }
        Some(OptionName::Columns) => "; name one with --map description=COLUMN",
        Some(OptionName::DateOrder) => "; say which with --date-order dmy or --date-order mdy",
        Some(OptionName::Encoding) => "; --encoding names another encoding",
        None => "",
    };
    format!("{error}{advice}")
}

pub fn problems(report: &Report, are_all_saved: bool) {
    report.problems.iter().for_each(print_group);
    if !are_all_saved && report.problems.iter().any(|group| group.count > group.examples.len() as u64) {
        eprintln!("--problems FILE saves every problem.");
    }
}

fn print_group(ProblemGroup { severity, message, count, examples }: &ProblemGroup) {
    let label = match severity {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
        Severity::Skipped => "Skipped",
    };
    eprintln!("{label}, {}: {message}", rows(*count));
    let name = |Occurrence { place, ticket, .. }: &Occurrence| {
        ticket.as_ref().map_or(place.clone(), |id| format!("ticket {id}"))
    };
    if examples.iter().all(|example| example.detail.is_empty()) {
        let more = if *count > examples.len() as u64 { ", …" } else { "" };
        return eprintln!("  {}{more}", examples.iter().map(name).collect::<Vec<_>>().join(", "));
    }
    for Occurrence { place, ticket, detail } in examples {
        eprintln!(
            "  {place}: {detail}{}",
            ticket.as_ref().map(|id| format!(" (ticket {id})")).unwrap_or_default()
        );
    }
}

fn rows(count: u64) -> String {
    format!("{count} row{}", if count == 1 { "" } else { "s" })
}

pub fn summary(report: &Report, arguments: &Arguments) {
    let verb = if arguments.dry_run { "Would import" } else { "Imported" };
    println!("{verb} {} tickets; {} already there; {} bad.", report.created, report.existing, report.failed);
    let differing = if arguments.update {
        "would be updated."
    } else {
        "differ from the file. --update corrects them. If they came from another system with the same ids, use --id-prefix instead."
    };
    for (count, what) in [
        (report.skipped, "skipped."),
        (report.updated, "updated."),
        (report.differing, differing),
        (report.worked_on, "differ from the file, but have been worked on since and are left alone."),
    ] {
        if count > 0 {
            println!("{count} {what}");
        }
    }
}
