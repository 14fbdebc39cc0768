//! The pages that each kind of directory entry has: a list, and a form to add or edit one.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::config;
use deskless_app::companies::config::ConfigInput;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::companies::config::{CompanyConfig, ConfigEntry, ConfigKey, Label};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};
use uuid::Uuid;

use super::Desk;
use crate::browser::{Done, Values, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Sheet, Table, bits};

pub type EntryOf<S> = <<S as Screen>::Draft as ConfigInput>::Entry;

pub trait Screen: 'static {
    type Draft: ConfigInput + Send;
    const PATH: &str;
    const TITLE: &str;
    /// One of them, as in "New issue type".
    const ONE: &str;
    const LEAD: &str;
    /// The columns after the name.
    const COLUMNS: &[&str];
    /// What deleting one does. `None` where they are never deleted.
    const DELETION: Option<&str>;

    fn name(entry: &EntryOf<Self>) -> &Label;
    fn cells(entry: &EntryOf<Self>, desk: &Desk) -> Vec<Html>;
    fn controls(entry: Option<&EntryOf<Self>>, desk: &Desk) -> Vec<Control>;
    fn draft(typed: &Values) -> Self::Draft;

    /// Further sections of one entry's page.
    fn more(_: &EntryOf<Self>, _: &Desk) -> impl Future<Output = HttpResult<Vec<Section>>> + Send {
        async { Ok(Vec::new()) }
    }
}

pub fn routes<S: Screen>() -> Routes {
    let routes = Routes::new()
        .route(S::PATH, get(list::<S>))
        .route(&format!("{}/new", S::PATH), get(new::<S>).post(create::<S>))
        .route(&format!("{}/{{id}}", S::PATH), get(show::<S>).post(save::<S>));
    if S::DELETION.is_some() {
        routes.route(&format!("{}/{{id}}/delete", S::PATH), post(delete::<S>))
    } else {
        routes
    }
}

/// The key that was typed, or else one made from the label. A form that cannot change the key sends none.
pub fn key(typed: &Values) -> Field<ConfigKey> {
    let derived = ConfigKey::from_words(typed.text("label"));
    Field::parse("key", typed.get("key").map(|_| typed.filled("key").unwrap_or(derived.as_str())))
}

pub fn key_control(key: Option<&ConfigKey>) -> Control {
    Control::line("key", "Key")
        .value_if(key)
        .hint("What the API calls it. Made from the label if left empty.")
        .half()
}

fn directory(desk: &Desk) -> HttpResult<&CompanyConfig> {
    desk.company(Action::ManageConfig).map(|_| &desk.frame.config)
}

async fn list<S: Screen>(desk: Desk) -> HttpResult<Response> {
    let row = |entry: &EntryOf<S>| {
        [vec![bits::link(format!("{}/{}", S::PATH, entry.uuid()), S::name(entry))], S::cells(entry, &desk)]
            .concat()
    };
    let table = Table::new(
        &[&["Name"], S::COLUMNS].concat(),
        ConfigEntry::all(directory(&desk)?).iter().map(row),
        "None yet.",
    );
    let sheet = Sheet::new(S::TITLE, S::LEAD).offering(format!("{}/new", S::PATH), format!("New {}", S::ONE));
    Ok(desk.sheet(sheet.and([Section::default().with(table)])))
}

async fn new<S: Screen>(desk: Desk) -> HttpResult<Response> {
    directory(&desk)?;
    let form = desk.visit.form("entry", format!("{}/new", S::PATH), "Create", S::controls(None, &desk));
    Ok(desk.sheet(
        Sheet::new(format!("New {}", S::ONE), "")
            .under(S::PATH, S::TITLE)
            .and([Section::default().with(form)]),
    ))
}

async fn show<S: Screen>(desk: Desk, path: Path) -> HttpResult<Response> {
    let entry: &EntryOf<S> = directory(&desk)?.find(path.get("id")?).ok_or(AccessDenied::NotFound)?;
    let url = format!("{}/{}", S::PATH, entry.uuid());
    let form = desk.visit.form("entry", &url, "Save", S::controls(Some(entry), &desk));
    let deletion = S::DELETION.map(|effect| {
        let button =
            desk.visit.button(format!("{url}/delete"), &format!("Delete {}", S::ONE)).toned("danger");
        Section::new("Delete", effect).with(button.asking(format!("Delete {}? {effect}", S::name(entry))))
    });
    let sheet = Sheet::new(S::name(entry), "").under(S::PATH, S::TITLE).and([Section::default().with(form)]);
    Ok(desk.sheet(sheet.and(S::more(entry, &desk).await?).and(deletion)))
}

async fn create<S: Screen>(visit: Visit) -> HttpResult<Done> {
    let made = config::create(&visit.call, &Field::default(), &S::draft(&visit.typed)).await?;
    Ok(Done::to(format!("{}/{}", S::PATH, made.entry.uuid())).saying("Created."))
}

async fn save<S: Screen>(visit: Visit, path: Path) -> HttpResult<Done> {
    config::edit(&visit.call, &Field::default(), path.get("id")?, &S::draft(&visit.typed)).await?;
    Ok(visit.back().saying("Saved."))
}

async fn delete<S: Screen>(visit: Visit, path: Path) -> HttpResult<Done> {
    config::delete::<EntryOf<S>>(&visit.call, &Field::default(), path.get::<Uuid>("id")?).await?;
    Ok(Done::to(S::PATH).saying("Deleted."))
}
