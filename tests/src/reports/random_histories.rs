//! Seeded random work on tickets across a clock change, with every event delivered twice.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};
use serde_json::{Value, json};

use super::recount::{Entry, Kind, Recount, TicketLog, time};
use crate::harness::{Client, TestApp, TestCompany, set_long_lived_tokens, text};

/// It is 12 or 13 hours ahead of UTC, so half of each day has another date there.
const ZONE: &str = "Pacific/Auckland";
const BATCHES: usize = 40;
const STEPS_IN_BATCH: usize = 8;

struct Scenario {
    app: TestApp,
    acme: TestCompany,
    customer: Client,
    /// The first heads the first department.
    agents: Vec<Client>,
    departments: Vec<String>,
    random: Rng,
    /// The tickets that count. Spam is kept aside.
    logs: Vec<TicketLog>,
    spam: Vec<TicketLog>,
    delivered: BTreeSet<String>,
}

impl Scenario {
    /// Starts two days before the zone's next clock change, and returns the time of that.
    async fn start(seed: u64) -> (Self, Timestamp) {
        let app = TestApp::start_with(|options| {
            set_long_lived_tokens(options);
            options.configure_worker = |worker| worker.with_max_pending_report_rows(16);
        })
        .await;
        let zone = TimeZone::get(ZONE).unwrap();
        let lead = SignedDuration::from_hours(48);
        let change = zone.following(Timestamp::now() + lead).next().unwrap().timestamp();
        app.advance_clock((change - lead).duration_since(Timestamp::now()).unsigned_abs());

        let acme = app.create_company("acme").await;
        acme.open_to_agents().await;
        acme.configure(json!({"time_zone": ZONE, "satisfaction_enabled": true})).await;
        let agents =
            vec![app.add_member(&acme, "ada", "agent").await, app.add_member(&acme, "ben", "agent").await];
        let departments = vec![
            acme.owner.create_department("Billing", &[(&agents[0], "head"), (&agents[1], "member")]).await,
            acme.owner.create_department("Repairs", &[(&agents[0], "member"), (&agents[1], "member")]).await,
        ];
        acme.owner.post("/api/v1/issue-types", json!({"key": "BUG", "label": "Bug"})).await.is(201);
        let targets = json!({"first_response_minutes": 240, "resolution_minutes": 900});
        let policy = json!({"name": "Standard", "targets": {"medium": targets, "high": targets}});
        acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
        let scenario = Self {
            customer: app.create_account("sam").await,
            random: Rng::with_seed(seed),
            logs: Vec::new(),
            spam: Vec::new(),
            delivered: BTreeSet::new(),
            app,
            acme,
            agents,
            departments,
        };
        (scenario, change)
    }

    async fn step(&mut self) {
        self.app.advance_clock(Duration::from_secs(self.random.u64(30..2400)));
        if self.logs.len() < 3 || self.random.u8(..100) < 14 {
            return self.create().await;
        }
        // Most work is on recent tickets.
        let index = self.random.usize(self.logs.len().saturating_sub(8)..self.logs.len());
        let path = format!("/api/v1/tickets/{}", text(&self.logs[index].ticket["id"]));
        match self.random.u8(..100) {
            ..2 => return self.remove(index, &path).await,
            2..6 => return self.toggle_spam(index, &path).await,
            6..28 => self.reply(index, &path).await,
            28..34 => _ = self.customer.post(&format!("{path}/comments"), json!({"body": "And?"})).await,
            34..38 => {
                let note = json!({"body": "Hm", "visibility": "internal"});
                self.agents[0].post(&format!("{path}/comments"), note).await;
            }
            38..54 => {
                self.customer
                    .post(&format!("{path}/satisfaction"), json!({"score": self.random.u8(1..=5)}))
                    .await;
            }
            _ => {
                let edit = self.random_edit();
                self.acme.owner.patch(&path, edit).await;
            }
        }
        self.observe(index).await;
    }

    async fn create(&mut self) {
        let author = if self.random.u8(..4) == 0 { &self.app.anon } else { &self.customer };
        let created = author.create_ticket(&self.acme, "Help").await;
        self.logs.push(TicketLog { ticket: self.acme.owner.read(&created).await, entries: Vec::new() });
    }

    async fn reply(&mut self, index: usize, path: &str) {
        let agent = self.random.choice(&self.agents).unwrap();
        let reply = agent.post(&format!("{path}/comments"), json!({"body": "Try this."})).await;
        if reply.status == 201 {
            let entry =
                Entry { kind: Kind::Reply, at: time(&reply.body["created_at"]), agent: json!(agent.uuid) };
            self.logs[index].entries.push(entry);
        }
    }

    /// Some are refused, such as an edit of a closed ticket. The recount only follows what happened.
    fn random_edit(&mut self) -> Value {
        let random = &mut self.random;
        match random.u8(..12) {
            ..4 => json!({"status": "resolved"}),
            4..6 => json!({"status": random.choice(["open", "in_progress", "closed"])}),
            6..8 => json!({"current_assignee_id": random.choice(&self.agents).unwrap().uuid}),
            8..10 => json!({"department_id": random.choice(&self.departments)}),
            10 => json!({"priority": random.choice(["low", "high", "urgent"])}),
            _ => json!({"issue_type": "BUG"}),
        }
    }

    async fn remove(&mut self, index: usize, path: &str) {
        let into = self.logs[0].ticket["id"].clone();
        let response = match self.random.bool() {
            true => self.acme.owner.delete(path).await,
            false => self.acme.owner.post(&format!("{path}/merge"), json!({"into": into})).await,
        };
        if response.status < 300 {
            self.logs.remove(index);
            self.observe(0).await;
        }
    }

    async fn toggle_spam(&mut self, index: usize, path: &str) {
        if let Some(log) = self.spam.pop_if(|_| self.random.bool()) {
            let path = format!("/api/v1/tickets/{}/spam", log.ticket["number"]);
            assert!(self.acme.owner.delete(&path).await.status < 300);
            self.logs.push(log);
            self.observe(self.logs.len() - 1).await;
        } else if self.acme.owner.post(&format!("{path}/spam"), json!({})).await.status < 300 {
            self.spam.push(self.logs.remove(index));
        }
    }

    /// Reads a ticket again, and logs it if it was resolved or reopened.
    async fn observe(&mut self, index: usize) {
        let log = &mut self.logs[index];
        let was_finished = log.is_finished();
        log.ticket = self.acme.owner.get(&format!("/api/v1/tickets/{}", log.ticket["number"])).await.is(200);
        if log.is_finished() != was_finished {
            let kind = if was_finished { Kind::Reopened } else { Kind::Resolved };
            let agent = log.ticket["current_assignee_id"].clone();
            log.entries.push(Entry { kind, at: time(&log.ticket["updated_at"]), agent });
        }
    }

    /// The second delivery is shuffled, and sometimes comes first.
    async fn deliver_twice(&mut self) {
        let is_replay_first = self.random.bool();
        if !is_replay_first {
            self.app.settle().await;
        }
        let mut batch = self.app.stream_records().await;
        let key = |item: &Value| format!("{} {}", item["pk"], item["sk"]);
        batch.retain(|record| self.delivered.insert(key(&record["dynamodb"]["NewImage"])));
        self.random.shuffle(&mut batch);
        self.app.replay(batch).await;
        self.app.settle().await;
    }

    async fn assert_reports(&self, zone: &str, change: Timestamp) {
        let zone = TimeZone::get(zone).unwrap();
        let day = zone.to_datetime(change).date();
        let (owner, all) = (&self.acme.owner, Recount::new(self.logs.iter(), &zone));
        for kind in [Kind::Reopened, Kind::SlaMet("resolution"), Kind::SlaBreached("first_response")] {
            assert!(all.count(kind) > 0, "this history has no {kind:?}");
        }
        assert!((1..=5).any(|score| all.count(Kind::Rated(score)) > 0), "this history has no rating");
        all.assert_matches(owner, day - 4.days(), day + 5.days(), "").await;
        all.assert_matches(owner, day, day + 1.day(), "").await;

        let of_department = |id: &str| all.only(|ticket, _| text(&ticket["department_id"]) == id);
        let (headed, other) = (&self.departments[0], &self.departments[1]);
        of_department(headed).assert_matches(&self.agents[0], day - 1.day(), day + 3.days(), "").await;
        of_department(other)
            .assert_matches(owner, day - 2.days(), day, &format!("&department={other}"))
            .await;
    }
}

async fn check_random_history(seed: u64) {
    let (mut scenario, change) = Scenario::start(seed).await;
    for _ in 0..BATCHES {
        for _ in 0..STEPS_IN_BATCH {
            scenario.step().await;
        }
        scenario.deliver_twice().await;
    }
    // Alarms have changed some tickets' SLA since they were last read.
    for index in 0..scenario.logs.len() {
        scenario.observe(index).await;
    }
    assert!(!scenario.app.items_of_type("report_aggregate").await.is_empty());
    scenario.assert_reports(ZONE, change).await;

    scenario.acme.configure(json!({"time_zone": "America/St_Johns"})).await;
    scenario.app.settle().await;
    scenario.assert_reports("America/St_Johns", change).await;
}

#[tokio::test]
async fn every_figure_matches_a_recount_of_the_first_history() {
    check_random_history(1).await;
}

#[tokio::test]
async fn every_figure_matches_a_recount_of_the_second_history() {
    check_random_history(2).await;
}
