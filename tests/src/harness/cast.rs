//! The people, companies and tickets that most stories start from.

use deskless_app::background::operator;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_domain::input::Field;
use serde_json::{Value, json};

use super::{Client, Desk, text};

pub const PASSWORD: &str = "SecurePass123!";

/// A company with its owner.
pub struct Team {
    pub id: Value,
    pub uuid: String,
    pub slug: String,
    pub owner: Client,
}

pub struct Ticket {
    /// On the ticketing surface.
    pub path: String,
    pub v1: String,
    pub uuid: String,
    pub id: Value,
    pub public_id: String,
}

impl Desk {
    /// Registers `name`@example.com and signs in.
    pub async fn account(&self, name: &str) -> Client {
        self.anon.register(name).await
    }

    pub async fn superuser(&self) -> Client {
        let profile =
            ProfileFields { email: Field::parse("email", Some("root@example.com")), ..Default::default() };
        let root =
            NewUser { profile, password: Field::parse("password", Some(PASSWORD)), ..Default::default() };
        let worker = deskless_local::open_worker(self.data.path()).unwrap();
        operator::create_superuser(&worker, &root).await.unwrap();
        self.anon.sign_in("root@example.com", PASSWORD).await
    }

    pub async fn team(&self, slug: &str) -> Team {
        self.anon.found(slug).await
    }

    /// Registers someone and gives them `role` in `team`.
    pub async fn hire(&self, team: &Team, name: &str, role: &str) -> Client {
        let person = self.account(name).await;
        team.owner.give_role(&person, role).await.is(200);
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

    pub async fn sign_in(&self, email: &str, password: &str) -> Client {
        let tokens = self.post("/token/", json!({"email": email, "password": password})).await.is(200);
        self.holding(&json!({"access_token": tokens["access"], "refresh_token": tokens["refresh"]})).await
    }

    /// Registers an owner, who founds `slug`.
    pub async fn found(&self, slug: &str) -> Team {
        let owner = self.register(&format!("{slug}.owner")).await;
        let body =
            json!({"name": slug.to_uppercase(), "slug": slug, "email": format!("help@{slug}.example")});
        let company = owner.post("/api/v1/companies", body).await.is(201);
        Team { id: company["number"].clone(), uuid: text(&company["id"]), slug: slug.to_owned(), owner }
    }

    /// Whoever holds the `access_token` and `refresh_token` in `tokens`.
    pub async fn holding(&self, tokens: &Value) -> Client {
        let mut person = self.with_token(&text(&tokens["access_token"]));
        let me = person.get("/api/v1/me").await.is(200);
        (person.id, person.uuid) = (me["number"].clone(), text(&me["id"]));
        (person.email, person.refresh) = (text(&me["email"]), text(&tokens["refresh_token"]));
        person
    }

    /// Signs in with a refresh token that rotates.
    pub async fn login(&self, email: &str) -> Client {
        self.holding(
            &self.post("/api/v1/auth/login", json!({"email": email, "password": PASSWORD})).await.is(200),
        )
        .await
    }

    pub async fn guest(&self, team: &Team) -> Client {
        self.holding(
            &self.post("/users/guest/create", json!({"company_id": team.uuid})).await.is(201)["tokens"],
        )
        .await
    }

    pub async fn contact(&self, team: &Team, name: &str) -> Client {
        let body = json!({"company_id": team.uuid, "email": format!("{name}@example.com"), "name": name});
        self.holding(&self.post("/users/register", body).await.is(201)["tokens"]).await
    }

    pub async fn follow_link(&self, token: &str) -> super::Reply {
        self.post("/api/v1/auth/link/confirm", json!({"token": token})).await
    }

    pub async fn sign_out(&self) {
        self.post("/api/v1/auth/logout", json!({})).await.is(204);
    }

    /// Makes an API key. Gives its holder, and the path that revokes it.
    pub async fn api_key(&self, role: &str) -> (Client, String) {
        let key = self.post("/api/v1/api-keys", json!({"name": "Program", "role": role})).await.is(201);
        (self.with_token(&text(&key["key"])), format!("/api/v1/api-keys/{}", text(&key["id"])))
    }

    pub async fn renew(&self) -> super::Reply {
        self.post("/api/v1/auth/refresh", json!({"refresh_token": self.refresh})).await
    }

    pub async fn me(&self) -> super::Reply {
        self.get("/api/v1/me").await
    }

    pub fn user(&self) -> String {
        format!("/api/v1/users/{}", self.uuid)
    }

    pub fn profile(&self) -> String {
        format!("/profiles/{}/", self.id)
    }

    pub async fn give_role(&self, person: &Client, role: &str) -> super::Reply {
        self.post(&format!("{}assign_role/", person.profile()), json!({"role": role})).await
    }

    pub async fn file(&self, team: &Team, title: &str) -> Ticket {
        self.file_with(team, json!({"title": title})).await
    }

    pub async fn file_with(&self, team: &Team, fields: Value) -> Ticket {
        let ticket = self.try_filing(team, fields).await.is(201);
        Ticket {
            path: format!("{}{}/", team.tickets(), ticket["number"]),
            v1: format!("/api/v1/tickets/{}", text(&ticket["id"])),
            uuid: text(&ticket["id"]),
            id: ticket["number"].clone(),
            public_id: text(&ticket["public_id"]),
        }
    }

    pub async fn try_filing(&self, team: &Team, fields: Value) -> super::Reply {
        let mut body = json!({"company": team.slug, "title": "Help", "description": "Please help."});
        body.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.post("/api/v1/tickets", body).await
    }

    pub async fn reply(&self, ticket: &Ticket, body: &str) -> Value {
        self.post(&ticket.at("comments"), json!({"body": body})).await.is(201)
    }

    pub async fn note(&self, ticket: &Ticket, body: &str) -> Value {
        self.post(&ticket.at("comments"), json!({"body": body, "visibility": "internal"})).await.is(201)
    }

    /// Makes a department with these members and roles, and gives its id.
    pub async fn department(&self, name: &str, members: &[(&Client, &str)]) -> String {
        let id = text(&self.post("/api/v1/departments", json!({"name": name})).await.is(201)["id"]);
        for (member, role) in members {
            self.put(&format!("/api/v1/departments/{id}/members/{}", member.uuid), json!({"role": role}))
                .await
                .is(200);
        }
        id
    }

    pub async fn add_collaborator(&self, ticket: &Ticket, person: &Client) -> super::Reply {
        self.post(&ticket.at("collaborators"), json!({"user_id": person.uuid})).await
    }

    pub async fn remove_collaborator(&self, ticket: &Ticket, person: &Client) -> super::Reply {
        self.delete(&ticket.at(&format!("collaborators/{}", person.uuid))).await
    }

    /// The types of the unread notifications, oldest first, which are then marked as read.
    pub async fn news(&self) -> Vec<String> {
        let unread = self.list("/api/v1/notifications?unread=true").await;
        self.post("/api/v1/notifications/read", json!({})).await.is(204);
        unread.as_array().unwrap().iter().rev().map(|notification| text(&notification["type"])).collect()
    }

    /// The numbers of the tickets that a v1 query finds.
    pub async fn find(&self, query: &str) -> Value {
        super::column(&self.list(&format!("/api/v1/tickets?{query}")).await, "number")
    }

    pub async fn assign(&self, ticket: &Ticket, agent: &Client) -> super::Reply {
        self.post(&format!("{}assign_agent/", ticket.path), json!({"assigned_to": agent.id})).await
    }

    pub async fn set_status(&self, ticket: &Ticket, status: &str) -> super::Reply {
        self.patch(&ticket.path, json!({"status": status})).await
    }

    pub async fn close_with(&self, ticket: &Ticket, resolution: &str) {
        self.patch(&ticket.path, json!({"status": "closed", "resolution_text": resolution})).await.is(200);
    }
}

impl Team {
    pub fn path(&self) -> String {
        format!("/companies/{}/", self.slug)
    }

    pub fn tickets(&self) -> String {
        format!("{}tickets/", self.path())
    }
}

impl Ticket {
    /// The v1 path of something under the ticket.
    pub fn at(&self, rest: &str) -> String {
        format!("{}/{rest}", self.v1)
    }

    /// The v1 path of `item` in one of the ticket's lists.
    pub fn item(&self, list: &str, item: &Value) -> String {
        self.at(&format!("{list}/{}", text(&item["id"])))
    }
}
