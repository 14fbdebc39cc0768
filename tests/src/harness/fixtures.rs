//! Shortcuts that create people, companies and tickets through the API, and that perform common actions.

use deskless_app::background::operator;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_domain::input::Field;
use serde_json::{Value, json};

use super::{Client, Response, TestApp, column, text, with_fields};

pub const PASSWORD: &str = "SecurePass123!";
/// The usual customer's address. It is also that of `create_account("sam")`.
pub const SAM: &str = "sam@example.com";

/// A company with its owner.
pub struct TestCompany {
    /// The company's integer id.
    pub id: Value,
    pub uuid: String,
    pub slug: String,
    pub owner: Client,
}

pub struct TestTicket {
    /// The ticket's path in the ticketing API.
    pub path: String,
    pub v1_path: String,
    pub uuid: String,
    pub id: Value,
    pub public_id: String,
}

impl TestApp {
    /// Registers `name`@example.com and signs in.
    pub async fn create_account(&self, name: &str) -> Client {
        self.anon.register(name).await
    }

    pub async fn create_superuser(&self) -> Client {
        let profile =
            ProfileFields { email: Field::parse("email", Some("root@example.com")), ..Default::default() };
        let root =
            NewUser { profile, password: Field::parse("password", Some(PASSWORD)), ..Default::default() };
        let worker = deskless_local::open_worker(self.data.path()).unwrap();
        operator::create_superuser(&worker, &root).await.unwrap();
        self.anon.sign_in("root@example.com", PASSWORD).await
    }

    pub async fn create_company(&self, slug: &str) -> TestCompany {
        self.anon.register_company(slug).await
    }

    /// Registers an account and gives it `role` in `company`.
    pub async fn add_member(&self, company: &TestCompany, name: &str, role: &str) -> Client {
        let person = self.create_account(name).await;
        company.owner.assign_role(&person, role).await.is(200);
        person
    }
}

impl Client {
    pub async fn register(&self, name: &str) -> Client {
        let email = format!("{name}@example.com");
        let body =
            json!({"email": email, "username": name, "password": PASSWORD, "password_confirm": PASSWORD});
        self.post("/register/", body).await.is(201);
        self.sign_in(&email, PASSWORD).await
    }

    /// Signs in through the ticketing API, whose refresh token is reusable.
    pub async fn sign_in(&self, email: &str, password: &str) -> Client {
        let tokens = self.post("/token/", json!({"email": email, "password": password})).await.is(200);
        self.with_ticketing_tokens(&tokens).await
    }

    /// Like [`Client::with_tokens`], for the ticketing API's `access` and `refresh`.
    pub async fn with_ticketing_tokens(&self, tokens: &Value) -> Client {
        self.with_tokens(&json!({"access_token": tokens["access"], "refresh_token": tokens["refresh"]})).await
    }

    /// Registers an account, which then creates the company `slug` and becomes its owner.
    pub async fn register_company(&self, slug: &str) -> TestCompany {
        let owner = self.register(&format!("{slug}.owner")).await;
        let body =
            json!({"name": slug.to_uppercase(), "slug": slug, "email": format!("help@{slug}.example")});
        let created = owner.post("/api/v1/companies", body).await.is(201);
        TestCompany {
            id: created["number"].clone(),
            uuid: text(&created["id"]),
            slug: slug.to_owned(),
            owner,
        }
    }

    /// Returns a client for the session whose `access_token` and `refresh_token` are in `tokens`.
    pub async fn with_tokens(&self, tokens: &Value) -> Client {
        let mut person = self.with_token(&text(&tokens["access_token"]));
        let me = person.get("/api/v1/me").await.is(200);
        (person.id, person.uuid) = (me["number"].clone(), text(&me["id"]));
        (person.email, person.refresh_token) = (text(&me["email"]), text(&tokens["refresh_token"]));
        person
    }

    /// Signs in through the v1 API, whose refresh token rotates.
    pub async fn sign_in_v1(&self, email: &str) -> Client {
        self.with_tokens(
            &self.post("/api/v1/auth/login", json!({"email": email, "password": PASSWORD})).await.is(200),
        )
        .await
    }

    pub async fn create_guest(&self, company: &TestCompany) -> Client {
        self.with_tokens(
            &self.post("/users/guest/create", json!({"company_id": company.uuid})).await.is(201)["tokens"],
        )
        .await
    }

    pub async fn create_contact(&self, company: &TestCompany, name: &str) -> Client {
        let body = json!({"company_id": company.uuid, "email": format!("{name}@example.com"), "name": name});
        self.with_tokens(&self.post("/users/register", body).await.is(201)["tokens"]).await
    }

    pub async fn follow_link(&self, token: &str) -> Response {
        self.post("/api/v1/auth/link/confirm", json!({"token": token})).await
    }

    pub async fn request_password_reset(&self, email: &str) -> Value {
        self.post("/api/v1/auth/password-reset", json!({"email": email})).await.is(202)
    }

    pub async fn sign_out(&self) {
        self.post("/api/v1/auth/logout", json!({})).await.is(204);
    }

    /// Creates an API key. Returns a client that uses it, and the path that revokes it.
    pub async fn create_api_key(&self, role: &str) -> (Client, String) {
        let key = self.create_api_key_with(json!({"role": role})).await;
        let path = format!("/api/v1/api-keys/{}", key.uuid);
        (key, path)
    }

    /// Creates an API key with these `fields`. Returns a client that uses it, with the key's id as its `uuid`.
    pub async fn create_api_key_with(&self, mut fields: Value) -> Client {
        fields["name"] = json!("Robot");
        let created = self.post("/api/v1/api-keys", fields).await.is(201);
        let mut client = self.with_token(&text(&created["key"]));
        client.uuid = text(&created["id"]);
        client
    }

    pub async fn refresh_session(&self) -> Response {
        self.post("/api/v1/auth/refresh", json!({"refresh_token": self.refresh_token})).await
    }

    pub async fn me(&self) -> Response {
        self.get("/api/v1/me").await
    }

    pub fn user_path(&self) -> String {
        format!("/api/v1/users/{}", self.uuid)
    }

    pub fn profile_path(&self) -> String {
        format!("/profiles/{}/", self.id)
    }

    pub async fn assign_role(&self, person: &Client, role: &str) -> Response {
        self.post(&format!("{}assign_role/", person.profile_path()), json!({"role": role})).await
    }

    pub async fn create_ticket(&self, company: &TestCompany, title: &str) -> TestTicket {
        self.create_ticket_with(company, json!({"title": title})).await
    }

    pub async fn create_ticket_with(&self, company: &TestCompany, fields: Value) -> TestTicket {
        let ticket = self.try_create_ticket(company, fields).await.is(201);
        TestTicket {
            path: format!("{}{}/", company.tickets_path(), ticket["number"]),
            v1_path: format!("/api/v1/tickets/{}", text(&ticket["id"])),
            uuid: text(&ticket["id"]),
            id: ticket["number"].clone(),
            public_id: text(&ticket["public_id"]),
        }
    }

    pub async fn try_create_ticket(&self, company: &TestCompany, fields: Value) -> Response {
        let defaults = json!({"company": company.slug, "title": "Help", "description": "Please help."});
        self.post("/api/v1/tickets", with_fields(defaults, fields)).await
    }

    pub async fn reply(&self, ticket: &TestTicket, body: &str) -> Value {
        self.post(&ticket.subpath("comments"), json!({"body": body})).await.is(201)
    }

    pub async fn note(&self, ticket: &TestTicket, body: &str) -> Value {
        self.post(&ticket.subpath("comments"), json!({"body": body, "visibility": "internal"})).await.is(201)
    }

    /// Creates a department with these members and roles, and returns its id.
    pub async fn create_department(&self, name: &str, members: &[(&Client, &str)]) -> String {
        let id = text(&self.post("/api/v1/departments", json!({"name": name})).await.is(201)["id"]);
        for (member, role) in members {
            self.put(&format!("/api/v1/departments/{id}/members/{}", member.uuid), json!({"role": role}))
                .await
                .is(200);
        }
        id
    }

    pub async fn add_collaborator(&self, ticket: &TestTicket, person: &Client) -> Response {
        self.post(&ticket.subpath("collaborators"), json!({"user_id": person.uuid})).await
    }

    pub async fn remove_collaborator(&self, ticket: &TestTicket, person: &Client) -> Response {
        self.delete(&ticket.subpath(&format!("collaborators/{}", person.uuid))).await
    }

    /// Returns the types of the unread notifications, oldest first, and marks them as read.
    pub async fn take_notifications(&self) -> Vec<String> {
        let unread = self.list("/api/v1/notifications?unread=true").await;
        self.post("/api/v1/notifications/read", json!({})).await.is(204);
        unread.as_array().unwrap().iter().rev().map(|notification| text(&notification["type"])).collect()
    }

    /// The numbers of the tickets that a v1 query finds.
    pub async fn find_tickets(&self, query: &str) -> Value {
        column(&self.list(&format!("/api/v1/tickets?{query}")).await, "number")
    }

    pub async fn assign(&self, ticket: &TestTicket, agent: &Client) -> Response {
        self.post(&format!("{}assign_agent/", ticket.path), json!({"assigned_to": agent.id})).await
    }

    /// Edits a ticket through v1, and returns it.
    pub async fn edit(&self, ticket: &TestTicket, fields: Value) -> Value {
        self.patch(&ticket.v1_path, fields).await.is(200)
    }

    pub async fn read(&self, ticket: &TestTicket) -> Value {
        self.get(&ticket.v1_path).await.is(200)
    }

    pub async fn set_status(&self, ticket: &TestTicket, status: &str) -> Response {
        self.patch(&ticket.path, json!({"status": status})).await
    }

    pub async fn close_with(&self, ticket: &TestTicket, resolution: &str) {
        self.patch(&ticket.path, json!({"status": "closed", "resolution_text": resolution})).await.is(200);
    }
}

impl TestCompany {
    pub async fn configure(&self, settings: Value) -> Value {
        self.owner.patch(&format!("/api/v1/companies/{}", self.slug), settings).await.is(200)
    }

    /// Lets agents see and assign every ticket, as in a company that was made in the console.
    pub async fn open_to_agents(&self) {
        self.configure(json!({"agent_scope": "all", "agents_assign": true})).await;
    }

    pub fn path(&self) -> String {
        format!("/companies/{}/", self.slug)
    }

    pub fn tickets_path(&self) -> String {
        format!("{}tickets/", self.path())
    }
}

impl TestTicket {
    /// Returns the v1 path of a sub-resource, such as `comments`.
    pub fn subpath(&self, rest: &str) -> String {
        format!("{}/{rest}", self.v1_path)
    }

    /// The v1 path of `item` in one of the ticket's lists.
    pub fn item_path(&self, list: &str, item: &Value) -> String {
        self.subpath(&format!("{list}/{}", text(&item["id"])))
    }
}
