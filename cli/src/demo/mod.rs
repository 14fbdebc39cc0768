//! An invented company, made through the API on a clock that is set back, so that it has a past.

mod script;

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use deskless_local::{Options, Stack};
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{Client, text};
use script::{Deed, Script, Story};

/// Holds the password once the demo is whole.
const NOTE: &str = "demo";

pub struct SignIn {
    pub email: String,
    pub password: String,
    pub slug: String,
}

/// Fills `data` if it holds no desk yet. A folder that was filled before is left as it is.
pub async fn fill(data: &Path) -> Result<SignIn> {
    let (script, note) = (Script::read()?, data.join(NOTE));
    let session = |password| SignIn {
        email: script.staff[0].email.clone(),
        password,
        slug: script.company.slug.clone(),
    };
    match std::fs::read_to_string(&note) {
        Ok(password) if password.is_empty() => {
            bail!("the demo in {} is unfinished; delete that folder", data.display())
        }
        Ok(password) => return Ok(session(password)),
        Err(_) => ensure!(
            !deskless_local::has_database(data),
            "{} already holds a desk, and --demo fills only an empty folder; choose one with --data",
            data.display()
        ),
    }
    let mut options = Options { background: false, ..Options::new(data.to_owned()) };
    for surface in ["V1", "WIDGET"] {
        options.environment.set(&format!("DESKLESS_{surface}_ACCESS_SECONDS"), "99999999");
    }
    let (clock, password) =
        (options.clock.clone(), deskless_auth::keyring::random_secret()[..12].replace(['-', '_'], "x"));
    let stack = Stack::start(options).await?;
    std::fs::write(&note, "")?;
    let steps = script.steps();
    let mut before_now = steps.first().map_or(Duration::ZERO, |(ago, ..)| *ago) + Duration::from_hours(24);
    clock.set_back(before_now);
    let mut cast = Cast::gather(Client::new(&stack.url)?, &script, &password).await?;
    for (ago, story, deed) in steps {
        clock.advance(before_now - ago);
        before_now = ago;
        cast.play(story, deed).await.with_context(|| format!("the demo stopped at {:?}", story.title))?;
    }
    clock.advance(before_now);
    stack.settle().await?;
    stack.stop().await;
    // What was mailed on the way is nobody's to read.
    let _ = std::fs::remove_dir_all(data.join("outbox"));
    std::fs::write(&note, &password)?;
    Ok(session(password))
}

/// Everything that the script names, by that name.
struct Cast {
    stranger: Client,
    owner: Client,
    company: Value,
    people: HashMap<String, Client>,
    ids: HashMap<String, Value>,
}

impl Cast {
    async fn gather(stranger: Client, script: &Script, password: &str) -> Result<Self> {
        let (mut people, mut ids) = (HashMap::new(), HashMap::new());
        for member in &script.staff {
            let body = json!({"email": member.email, "name": member.name, "username": member.username, "password": password});
            let session = stranger.post("/api/v1/auth/register", body).await?;
            people.insert(member.username.clone(), stranger.with_token(text(&session["access_token"])));
            ids.insert(member.username.clone(), session["user"]["id"].clone());
        }
        let owner = people[&script.staff[0].username].clone();
        let company = owner.post("/api/v1/companies", json!(script.company)).await?["id"].clone();
        for member in &script.staff[1..] {
            let path = format!("/profiles/{}/assign_role/", text(&ids[&member.username]));
            owner.post(&path, json!({"role": member.role})).await?;
        }
        for (name, members) in &script.departments {
            let id = owner.post("/api/v1/departments", json!({"name": name})).await?["id"].clone();
            for (place, member) in members.iter().enumerate() {
                let path = format!("/api/v1/departments/{}/members/{}", text(&id), text(&ids[member]));
                owner
                    .send(Method::PUT, &path, json!({"role": if place == 0 { "head" } else { "member" }}))
                    .await?;
            }
            ids.insert(name.clone(), id);
        }
        for (route, entry) in
            script.directory.iter().flat_map(|(route, all)| all.iter().map(move |entry| (route, entry)))
        {
            owner.post(&format!("/api/v1/{route}"), entry.clone()).await?;
        }
        Ok(Self { stranger, owner, company, people, ids })
    }

    async fn play(&mut self, story: &Story, deed: Option<&Deed>) -> Result<()> {
        let Some(deed) = deed else { return self.file(story).await };
        let ticket = format!("/api/v1/tickets/{}", text(&self.ids[&story.title]));
        let (agent, customer) =
            (self.people.get(&story.agent).unwrap_or(&self.owner), &self.people[&story.from]);
        let say = async |who: &Client, body: &str, visibility| {
            who.post(&format!("{ticket}/comments"), json!({"body": body, "visibility": visibility})).await
        };
        let edit = async |who: &Client, body| who.send(Method::PATCH, &ticket, body).await;
        match deed {
            Deed::Assign => {
                edit(
                    &self.owner,
                    json!({"current_assignee_id": self.ids[&story.agent], "status": "in_progress"}),
                )
                .await
            }
            Deed::Reply(body) => say(agent, body, "public").await,
            Deed::Answer(body) => say(customer, body, "public").await,
            Deed::Note(body) => say(agent, body, "internal").await,
            Deed::Ask(who) => {
                agent.post(&format!("{ticket}/collaborators"), json!({"user_id": self.ids[who]})).await
            }
            Deed::Resolve(body) => edit(agent, json!({"status": "resolved", "resolution_text": body})).await,
            Deed::Close(body) => edit(agent, json!({"status": "closed", "resolution_text": body})).await,
        }
        .map(drop)
    }

    async fn file(&mut self, story: &Story) -> Result<()> {
        if !self.people.contains_key(&story.from) {
            let email = format!("{}@mail.example", story.from.to_lowercase().replace(' ', "."));
            let body = json!({"company_id": self.company, "name": story.from, "email": email});
            let session = self.stranger.post("/users/register", body).await?;
            self.people.insert(
                story.from.clone(),
                self.stranger.with_token(text(&session["tokens"]["access_token"])),
            );
        }
        let body = json!({
            "title": story.title,
            "description": story.text,
            "priority": story.priority,
            "issue_type": story.kind,
            "department_id": self.ids[&story.department],
            "tags": story.tags,
            "custom_fields": {"order_number": story.order},
        });
        let ticket = self.people[&story.from].post("/api/v1/tickets", body).await?;
        self.ids.insert(story.title.clone(), ticket["id"].clone());
        Ok(())
    }
}
