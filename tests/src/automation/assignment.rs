//! Auto-assignment.

use futures::future::join_all;
use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestCompany, TestTicket, column};

struct Team {
    app: TestApp,
    acme: TestCompany,
    agents: Vec<Client>,
    department: String,
}

impl Team {
    async fn start(size: usize, settings: Value) -> Self {
        let app = TestApp::start_with_long_lived_tokens().await;
        let acme = app.create_company("acme").await;
        let mut agents = Vec::new();
        for index in 0..size {
            agents.push(app.add_member(&acme, &format!("agent{index}"), "agent").await);
        }
        let members: Vec<_> = agents.iter().map(|agent| (agent, "member")).collect();
        let department = acme.owner.create_department("Support", &members).await;
        acme.configure(json!({"default_department_id": department})).await;
        let team = Self { app, acme, agents, department };
        team.configure(settings).await;
        team.app.settle_fully().await;
        team
    }

    async fn configure(&self, settings: Value) {
        self.acme.owner.patch(&format!("/api/v1/departments/{}", self.department), settings).await.is(200);
    }

    async fn new_ticket(&self) -> TestTicket {
        self.app.anon.create_ticket(&self.acme, "Help").await
    }

    async fn set_available(&self, agent: usize, available: bool) {
        let me = self.agents[agent].patch("/api/v1/me", json!({"available": available})).await.is(200);
        assert_eq!(me["available"], available);
    }

    /// Each agent's unfinished tickets, and then the unassigned ones.
    async fn loads(&self) -> Vec<usize> {
        self.app.settle().await;
        let tickets = self.acme.owner.list("/api/v1/tickets?status=open,in_progress&limit=100").await;
        let assignees = column(&tickets, "current_assignee_id");
        let count =
            |id: Value| assignees.as_array().unwrap().iter().filter(|assignee| **assignee == id).count();
        self.agents.iter().map(|agent| json!(agent.uuid)).chain([Value::Null]).map(count).collect()
    }

    /// Creates `count` tickets, and passes their events to as many concurrent invocations of the stream.
    async fn create_concurrently(&self, count: usize) {
        let seen = self.app.stream_records().await;
        join_all((0..count).map(|_| self.new_ticket())).await;
        let mut records = self.app.stream_records().await;
        records.retain(|record| {
            seen.iter().all(|old| old["dynamodb"]["NewImage"] != record["dynamodb"]["NewImage"])
        });
        records.retain(|record| record["dynamodb"]["NewImage"]["kind"]["S"] == "ticket.created");
        assert_eq!(records.len(), count);
        join_all(records.into_iter().map(|record| self.app.replay(vec![record]))).await;
    }
}

#[tokio::test]
async fn twenty_tickets_at_once_are_spread_evenly_and_respect_the_cap() {
    for method in ["round_robin", "least_loaded"] {
        let team = Team::start(4, json!({"auto_assign": method})).await;
        team.create_concurrently(20).await;
        assert_eq!(team.loads().await, [5, 5, 5, 5, 0], "{method}");
        team.configure(json!({"max_open_tickets": 7})).await;
        team.app.settle().await;
        team.create_concurrently(20).await;
        assert_eq!(team.loads().await, [7, 7, 7, 7, 12], "{method}");
    }
}

#[tokio::test]
async fn only_the_new_assignee_is_notified_and_creating_a_ticket_costs_no_more() {
    let team = Team::start(2, json!({"auto_assign": "off"})).await;
    let plain = team.app.proxy.cost_of(team.new_ticket()).await;
    assert_eq!(team.loads().await, [0, 0, 1]);
    team.configure(json!({"auto_assign": "round_robin"})).await;
    assert_eq!(team.loads().await, [1, 0, 0]);
    for agent in &team.agents {
        agent.take_notifications().await;
    }

    let assigning = team.app.proxy.cost_of(team.new_ticket()).await;
    assert_eq!((assigning.writes, assigning.round_trips), (plain.writes, plain.round_trips));
    let records = team.app.stream_records().await;
    assert_eq!(team.loads().await, [1, 1, 0]);
    team.app.replay(records).await;
    assert_eq!(team.agents[0].take_notifications().await, [""; 0]);
    assert_eq!(team.agents[1].take_notifications().await, ["ticket.assigned"]);
}

#[tokio::test]
async fn least_loaded_counts_the_tickets_that_people_assigned() {
    let team = Team::start(2, json!({"auto_assign": "least_loaded"})).await;
    for _ in 0..3 {
        team.acme
            .owner
            .create_ticket_with(&team.acme, json!({"current_assignee_id": team.agents[0].uuid}))
            .await;
    }
    team.create_concurrently(5).await;
    assert_eq!(team.loads().await, [4, 4, 0]);
}

#[tokio::test]
async fn what_nobody_could_take_is_given_out_when_somebody_can() {
    let team = Team::start(2, json!({"auto_assign": "round_robin", "max_open_tickets": 1})).await;
    let owner = &team.acme.owner;
    team.set_available(1, false).await;
    let mut tickets = Vec::new();
    for _ in 0..6 {
        tickets.push(team.new_ticket().await);
        // The stream handles different tickets in any order, and the first must be the one that is assigned.
        team.app.settle().await;
    }
    assert_eq!(team.loads().await, [1, 0, 5]);
    owner.edit(&tickets[5], json!({"priority": "urgent"})).await;
    team.set_available(1, true).await;
    assert_eq!(team.loads().await, [1, 1, 4]);
    assert_eq!(owner.read(&tickets[5]).await["current_assignee_id"], team.agents[1].uuid);

    owner.edit(&tickets[0], json!({"status": "resolved"})).await;
    assert_eq!(team.loads().await, [1, 1, 3]);
    owner.post(&tickets[5].subpath("spam"), json!({})).await.is(200);
    assert_eq!(team.loads().await, [1, 1, 2]);
    team.agents[0].post("/api/v1/me/leave", json!({})).await.is(204);
    assert_eq!(team.loads().await, [0, 1, 3]);
    team.configure(json!({"max_open_tickets": null})).await;
    assert_eq!(team.loads().await, [0, 4, 0]);
}

#[tokio::test]
async fn a_persons_choice_beats_auto_assignment() {
    let team = Team::start(2, json!({"auto_assign": "round_robin"})).await;
    let owner = &team.acme.owner;
    let mut tickets = Vec::new();
    for _ in 0..6 {
        let ticket = team.new_ticket().await;
        let take = owner.edit(&ticket, json!({"current_assignee_id": owner.uuid}));
        futures::join!(take, team.app.settle());
        tickets.push(ticket);
    }
    assert_eq!(team.loads().await, [0, 0, 0]);

    owner.edit(&tickets[0], json!({"current_assignee_id": null})).await;
    team.configure(json!({"auto_assign": "least_loaded"})).await;
    assert_eq!(team.loads().await, [0, 0, 1]);
}

#[tokio::test]
async fn a_customer_who_returns_to_an_agent_who_is_away_gets_someone_available() {
    let team = Team::start(2, json!({"auto_assign": "round_robin"})).await;
    let (owner, sam) = (&team.acme.owner, team.app.create_account("sam").await);
    let mut tickets = Vec::new();
    for _ in 0..3 {
        let ticket = sam.create_ticket(&team.acme, "Help").await;
        owner.edit(&ticket, json!({"current_assignee_id": team.agents[0].uuid})).await;
        tickets.push(ticket);
    }
    owner.edit(&tickets[1], json!({"status": "resolved"})).await;
    sam.reply(&tickets[2], "While the agent was still here").await;
    team.set_available(0, false).await;
    assert_eq!(team.loads().await, [2, 0, 0]);

    sam.reply(&tickets[0], "Hello?").await;
    assert_eq!(team.loads().await, [1, 1, 0]);
    team.set_available(1, false).await;
    sam.reply(&tickets[1], "It broke again").await;
    assert_eq!(team.loads().await, [2, 1, 0]);
    team.set_available(1, true).await;
    assert_eq!(team.loads().await, [1, 2, 0]);

    owner.edit(&tickets[0], json!({"current_assignee_id": team.agents[0].uuid})).await;
    team.configure(json!({"auto_assign": "least_loaded"})).await;
    assert_eq!(team.loads().await, [2, 1, 0]);
}
