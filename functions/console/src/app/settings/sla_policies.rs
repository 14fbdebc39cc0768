//! The settings pages for SLA policies and their business hours.

use deskless_domain::companies::config::custom_field::Datatype;
use deskless_domain::input::{Field, FieldError};
use deskless_domain::text::shorten;
use deskless_domain::tickets::sla::{BusinessHours, Day, SlaPolicy, SlaPolicyInput};
use serde_json::{Map, Value, json};

use super::resource_page::ResourcePage;
use super::{PageContext, sla_targets};
use crate::browser::Params;
use crate::ui::{Control, Html, components, humanize};

pub struct SlaPolicies;

impl ResourcePage for SlaPolicies {
    type Input = SlaPolicyInput;
    const PATH: &str = "/app/settings/sla-policies";
    const TITLE: &str = "SLA policies";
    const SINGULAR: &str = "policy";
    const SUBTITLE: &str =
        "How soon tickets are answered and resolved. There is one for each department, and one for the rest.";
    const COLUMNS: &[&str] = &["Covers", "Hours"];
    const DELETE_WARNING: Option<&str> = Some("Its running timers and their alarms end.");

    fn name(policy: &SlaPolicy) -> &str {
        policy.name.as_str()
    }

    fn cells(policy: &SlaPolicy, page: &PageContext) -> Vec<Html> {
        let hours = policy.hours.as_ref().map_or("Around the clock", |hours| &hours.time_zone);
        vec![components::text(department(Some(policy), page).display_value()), components::text(hours)]
    }

    fn controls(policy: Option<&SlaPolicy>, page: &PageContext) -> Vec<Control> {
        let mut controls = vec![
            Control::text("name", "Name").optional_value(policy.map(Self::name)).required().half_width(),
            department(policy, page).half_width(),
        ];
        controls.extend(sla_targets::controls(policy.map(|policy| &policy.targets)));
        let hours = policy.and_then(|policy| policy.hours.as_ref());
        let about = "Such as 09:00-12:00, 13:00-17:00. Leave every day empty to count around the clock.";
        controls.push(Control::heading("hours", "Business hours").hint(about));
        let company_zone = page.layout.company().map(|company| company.time_zone.to_string());
        let zone = hours.map(|hours| hours.time_zone.clone()).or(company_zone);
        let zone = Control::text("time_zone", "Time zone").optional_value(zone);
        controls.push(zone.placeholder("Europe/Berlin"));
        controls.extend(Day::ALL.iter().map(|day| {
            let open = hours.and_then(|hours| hours.week.get(day)).into_iter().flatten();
            let open: Vec<_> = open.map(|interval| format!("{}-{}", interval.start, interval.end)).collect();
            Control::text(day.as_str(), humanize::label(day)).value(open.join(", ")).half_width()
        }));
        let holidays: Vec<_> =
            hours.iter().flat_map(|hours| &hours.holidays).map(ToString::to_string).collect();
        controls.push(
            Control::textarea("holidays", "Holidays", 3)
                .value(holidays.join("\n"))
                .hint("One on each line, as YYYY-MM-DD."),
        );
        controls
    }

    fn input(form_data: &Params) -> SlaPolicyInput {
        SlaPolicyInput {
            name: form_data.required("name"),
            department: form_data.nullable("department"),
            targets: sla_targets::read(form_data),
            hours: hours(form_data),
        }
    }
}

fn department(policy: Option<&SlaPolicy>, page: &PageContext) -> Control {
    page.department_control("department", "Department")
        .with_empty_option("All others")
        .optional_value(policy.and_then(|policy| policy.department))
}

fn hours(form_data: &Params) -> Field<Option<BusinessHours>> {
    let interval = |text: &str| {
        let (start, end) = text.split_once(['-', '–']).unwrap_or((text, ""));
        json!({"start": start.trim(), "end": end.trim()})
    };
    let open = Day::ALL.iter().filter(|day| form_data.non_blank(day.as_str()).is_some());
    let week: Map<_, _> = open
        .map(|day| (day.to_string(), form_data.split(day.as_str(), ',').into_iter().map(interval).collect()))
        .collect();
    let holidays = form_data.split("holidays", '\n');
    if let Some(day) = holidays.iter().find(|day| Datatype::Date.check(&Value::from(**day)).is_err()) {
        let message = format!("“{}” is not a date. Write it as YYYY-MM-DD.", shorten(day, 40));
        return Field::invalid("holidays", FieldError::other(message));
    }
    if week.is_empty() && holidays.is_empty() {
        return Field::given("hours", None);
    }
    let hours = json!({"time_zone": form_data.text("time_zone").trim(), "week": week, "holidays": holidays});
    Field::read("hours", Some(&hours))
}
