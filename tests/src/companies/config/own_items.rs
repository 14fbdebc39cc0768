//! Config resources that have an item each. The kind here is declared as any other is, and has no routes.

use deskless_app::companies::config;
use deskless_app::runtime::environment::Environment;
use deskless_app::runtime::settings::Settings;
use deskless_app::{App, Error, PageRequest, RequestContext};
use deskless_auth::keyring::Keyring;
use deskless_domain::companies::config::{
    CompanyConfig, ConfigInput, ConfigResource, Label, Readers, Storage,
};
use deskless_domain::events::EventKind;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::{Clock, Time};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::harness::{Client, TestApp};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Snippet {
    id: Uuid,
    name: Label,
}

impl ConfigResource for Snippet {
    const PLURAL: &str = "snippets";
    const MAX: usize = 3;
    const STORAGE: Storage<Self> = Storage::OwnItem("snippet");
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::FieldCreated;
    const UPDATED: EventKind = EventKind::FieldUpdated;
    const DELETED: EventKind = EventKind::FieldDeleted;

    fn uuid(&self) -> Uuid {
        self.id
    }

    fn unique_name(&self) -> Option<(&'static str, &str)> {
        Some(("name", self.name.as_str()))
    }
}

struct Named<'a>(&'a str);

impl ConfigInput for Named<'_> {
    type Resource = Snippet;

    fn blank(&self, _: Time) -> Snippet {
        Snippet { id: Uuid::now_v7(), name: Label::default() }
    }

    fn apply(&self, snippet: &mut Snippet, _: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&Field::<Label>::parse("name", Some(self.0)), &mut snippet.name);
    }
}

/// Calls the use cases as `client` would through the `directory` function, under that function's IAM policy.
struct Snippets(RequestContext);

impl Snippets {
    fn of(app: &TestApp, client: &Client) -> Self {
        let table = app.stack.engine.table("directory", Some(app.proxy.clone()));
        let key = std::fs::read_to_string(app.data.path().join("signing.key")).unwrap();
        let keys = Keyring::new(key.trim().to_owned(), []).unwrap();
        let function =
            App::new(table, None, keys, Clock::default(), Settings::read(&Environment::default()).unwrap());
        Self(RequestContext::new(function, Some(&client.token), [127, 0, 0, 1].into()).unwrap())
    }

    async fn create(&self, name: &str) -> Result<Uuid, String> {
        let created = config::create(&self.0, &Field::default(), &Named(name)).await;
        created.map(|view| view.resource.id).map_err(message)
    }

    async fn rename(&self, id: Uuid, name: &str) -> Result<(), String> {
        config::edit(&self.0, &Field::default(), id, &Named(name)).await.map(drop).map_err(message)
    }

    async fn read(&self, id: Uuid) -> Result<String, String> {
        let view = config::read::<Snippet>(&self.0, &Field::default(), id).await;
        view.map(|view| view.resource.name.into()).map_err(message)
    }

    async fn delete(&self, id: Uuid) -> Result<(), String> {
        config::delete::<Snippet>(&self.0, &Field::default(), id).await.map_err(message)
    }

    /// Reads pages of two.
    async fn names(&self) -> Result<Vec<String>, String> {
        let mut request = PageRequest { limit: Field::given("limit", 2), cursor: None, query: String::new() };
        let mut names = Vec::new();
        loop {
            let page =
                config::list::<Snippet>(&self.0, &Field::default(), &request).await.map_err(message)?;
            names.extend(page.items.into_iter().map(|view| view.resource.name.into()));
            request.cursor = page.next;
            if request.cursor.is_none() {
                return Ok(names);
            }
        }
    }
}

fn message(error: Error) -> String {
    error.to_string()
}

const FORBIDDEN: &str = "You do not have permission to perform this action.";
const TAKEN: &str = "name: This field must be unique.";

#[tokio::test]
async fn each_resource_is_an_item_with_a_unique_name_and_audit_entries() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let snippets = Snippets::of(&app, &acme.owner);
    let refund = snippets.create("Refund").await.unwrap();
    let thanks = snippets.create("Thanks").await.unwrap();
    assert_eq!(app.items_of_type("snippet").await.len(), 2);
    assert!(app.items_of_type("directory").await.is_empty());

    assert_eq!(snippets.create(" REFUND").await.unwrap_err(), TAKEN);
    assert_eq!(snippets.rename(thanks, "refund").await.unwrap_err(), TAKEN);
    snippets.rename(refund, "Return").await.unwrap();
    snippets.create("Refund").await.unwrap();
    assert_eq!(snippets.names().await.unwrap(), ["Return", "Thanks", "Refund"]);
    snippets.delete(thanks).await.unwrap();
    assert_eq!(snippets.read(thanks).await.unwrap_err(), "Not found.");
    snippets.create("Thanks").await.unwrap();

    let log = acme.owner.list("/api/v1/audit").await;
    let entries = log.as_array().unwrap().iter().filter(|entry| entry["subject_id"] == refund.to_string());
    let names: Vec<_> = entries.map(|entry| entry["changes"][0]["to"].clone()).collect();
    assert_eq!(names, ["Return", "Refund"]);
}

#[tokio::test]
async fn concurrent_requests_pass_neither_the_limit_nor_a_taken_name() {
    let app = TestApp::start().await;
    let snippets = Snippets::of(&app, &app.create_company("acme").await.owner);

    let same = futures::future::join_all(["a", "A", "a"].map(|name| snippets.create(name))).await;
    assert_eq!(same.iter().filter(|outcome| outcome.is_ok()).count(), 1);
    let others = futures::future::join_all(["b", "c", "d", "e"].map(|name| snippets.create(name))).await;

    let errors: Vec<_> = others.into_iter().filter_map(Result::err).collect();
    assert_eq!(errors, ["company: A company may have at most 3 snippets."; 2]);
    assert_eq!(snippets.names().await.unwrap().len(), 3);
}

#[tokio::test]
async fn only_its_readers_read_a_resource_and_it_goes_with_its_company() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let id = Snippets::of(&app, &acme.owner).create("Refund").await.unwrap();

    let agent = Snippets::of(&app, &app.add_member(&acme, "agent", "agent").await);
    assert_eq!(agent.read(id).await.unwrap(), "Refund");
    assert_eq!(agent.rename(id, "Mine").await.unwrap_err(), FORBIDDEN);
    assert_eq!(agent.delete(id).await.unwrap_err(), FORBIDDEN);
    let user = Snippets::of(&app, &app.add_member(&acme, "user", "user").await);
    assert_eq!(user.read(id).await.unwrap_err(), FORBIDDEN);
    assert_eq!(user.names().await.unwrap_err(), FORBIDDEN);
    let rival = Snippets::of(&app, &app.create_company("rival").await.owner);
    assert_eq!(rival.read(id).await.unwrap_err(), "Not found.");
    assert!(rival.names().await.unwrap().is_empty());

    let stored = async || app.items().await.into_keys().filter(|(pk, _)| pk.contains("#CONFIG")).count();
    assert_eq!(stored().await, 3);
    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;
    assert_eq!(stored().await, 0);
}
