//! The reports' API: imports, rights, files, limits, cost and faults.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestCompany, assert_has, column, keys};

impl Client {
    pub async fn report(&self, query: &str) -> Value {
        self.get(&format!("/api/v1/reports?{query}")).await.is(200)
    }
}

async fn start_rolling_up_often() -> TestApp {
    TestApp::start_with(|options| options.configure_worker = |worker| worker.with_max_pending_report_rows(1))
        .await
}

async fn import(company: &TestCompany, tickets: Value) {
    let imported = company.owner.post("/api/v1/imports", json!({"tickets": tickets})).await.is(200);
    assert!(imported["data"].as_array().unwrap().iter().all(|row| row["outcome"] == "created"), "{imported}");
}

#[tokio::test]
async fn imported_tickets_count_on_their_own_days_in_the_companys_time_zone() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    acme.configure(json!({"time_zone": "Pacific/Kiritimati"})).await;
    let solved = json!({
        "external_id": "1", "title": "Solved", "status": "closed", "assignee": agent.email,
        "requester_email": "sam@example.com", "created_at": "2020-12-31T09:30:00Z", "closed_at": "2021-01-01T11:30:00Z",
        "comments": [
            {"body": "Hm", "author_email": agent.email, "visibility": "internal", "created_at": "2020-12-31T09:35:00Z"},
            {"body": "Try this", "author_email": agent.email, "created_at": "2020-12-31T10:30:00Z"},
            {"body": "Thanks", "author_email": "sam@example.com", "created_at": "2020-12-31T11:30:00Z"},
        ],
    });
    import(
        &acme,
        json!([solved, {"external_id": "2", "title": "Old", "created_at": "2015-05-05T00:00:00Z"}]),
    )
    .await;
    app.settle().await;

    let report = acme.owner.report("from=2020-12-31&to=2021-01-02").await;
    let figures = ["created", "replies", "resolved", "backlog"].map(|name| column(&report["data"], name));
    assert_eq!(json!(figures), json!([[1, 0, 0], [0, 1, 0], [0, 0, 1], [2, 2, 1]]));
    let median = |name: &str| report["total"][name]["median"].as_f64().unwrap();
    assert!((57.0..63.0).contains(&median("first_response_minutes")));
    assert!((1482.0..1638.0).contains(&median("resolution_minutes")));
    let by_agent = acme.owner.report("from=2020-12-31&to=2021-01-02&group_by=agent").await;
    assert_has(&by_agent["data"][0], json!({"key": agent.uuid, "resolved": 1, "replies": 1}));
    assert_has(&acme.owner.report("").await["total"], json!({"created": 0, "resolved": 0, "backlog": 1}));

    acme.owner.patch("/api/v1/tickets/2", json!({"status": "resolved"})).await.is(200);
    app.settle().await;
    assert_has(&acme.owner.report("days=1").await["total"], json!({"resolved": 1, "backlog": 0}));
}

#[tokio::test]
async fn a_head_reads_only_the_departments_that_they_head() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (head, member) =
        (app.add_member(&acme, "head", "agent").await, app.add_member(&acme, "member", "agent").await);
    let mut departments = Vec::new();
    for (name, role) in [("Billing", "head"), ("Repairs", "head"), ("Sales", "member")] {
        let id = acme.owner.create_department(name, &[(&head, role), (&member, "member")]).await;
        acme.owner.create_ticket_with(&acme, json!({"department_id": id})).await;
        departments.push(id);
    }
    acme.owner.create_ticket(&acme, "No department").await;
    app.settle().await;

    assert_eq!(acme.owner.report("").await["total"]["created"], 4);
    assert_eq!(
        column(&head.report("group_by=department").await["data"], "name"),
        json!(["Billing", "Repairs"])
    );
    assert_eq!(head.report(&format!("department={}", departments[1])).await["total"]["backlog"], 1);
    head.get(&format!("/api/v1/reports?department={}", departments[2])).await.is(403);
    member.get("/api/v1/reports").await.is(403);

    let browser = app.signed_in_browser(&head).await;
    let page = browser.get("/app/reports").await.is(200);
    assert_eq!(page.texts("#filter-department option"), ["All that you head", "Billing", "Repairs"]);
    assert_eq!(page.texts("#backlog .tiles b")[0], "2");
    assert!(page.texts("#right-now").is_empty() && page.text("#side").contains("Reports"));
    assert!(!app.signed_in_browser(&member).await.get("/app").await.text("#side").contains("Reports"));
}

#[tokio::test]
async fn a_csv_file_has_the_figures_and_keeps_names_as_text() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let department = acme.owner.create_department("=1+1, \"Süd\"", &[]).await;
    acme.owner.create_ticket_with(&acme, json!({"department_id": department})).await;
    app.settle().await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let files = [
        acme.owner.get("/api/v1/reports?group_by=department&format=csv").await,
        acme.owner.with_header("accept", "text/csv").get("/api/v1/reports?group_by=department").await,
        browser.get("/app/reports/rows.csv?group_by=department").await.response,
    ];
    for file in files {
        assert_eq!(file.header("content-type"), "text/csv; charset=utf-8");
        let mut reader = csv::Reader::from_reader(&file.bytes[..]);
        let names = reader.headers().unwrap().clone();
        let [row] = reader.records().map(Result::unwrap).collect::<Vec<_>>().try_into().unwrap();
        let cells: Vec<_> = names.iter().zip(&row).take(3).collect();
        assert_eq!(cells, [("key", department.as_str()), ("name", "'=1+1, \"Süd\""), ("created", "1")]);
    }
    let arrivals = acme.owner.get("/api/v1/reports/arrivals?format=csv").await.text();
    assert_eq!((arrivals.lines().count(), arrivals.matches(",\"1\"\r\n").count()), (1 + 7 * 24, 1));
}

#[tokio::test]
async fn a_bad_range_or_grouping_names_its_field() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (query, field) in [
        ("from=yesterday", "from"),
        ("from=2026-02-30&to=2026-03-01", "from"),
        ("from=2026-03-02&to=2026-03-01", "to"),
        ("from=2999-01-01", "from"),
        ("from=2023-01-01&to=2026-01-01", "to"),
        ("to=0001-01-01", "to"),
        ("days=0", "days"),
        ("days=99999999999", "days"),
        ("group_by=mood", "group_by"),
        ("format=xml", "format"),
        ("department=0197c6a0-0000-7000-8000-000000000000", "department"),
    ] {
        let refused = owner.get(&format!("/api/v1/reports?{query}")).await.is(422);
        assert_eq!(keys(&refused["errors"]), [field], "{query}");
    }
    assert_eq!(owner.report("from=2023-01-02&to=2026-01-01").await["data"].as_array().unwrap().len(), 1096);
    assert_eq!(owner.report("to=1970-01-01&days=1096").await["total"]["created"], 0);
}

#[tokio::test]
async fn a_report_costs_the_same_for_few_tickets_and_for_many() {
    let app = start_rolling_up_often().await;
    let acme = app.create_company("acme").await;
    let mut costs = Vec::new();
    for ids in [0..3, 3..60] {
        let ticket = |id: u8| {
            let created_at = format!("2026-03-0{}T10:00:00Z", id % 3 + 1);
            json!({"external_id": id.to_string(), "title": "Help", "created_at": created_at})
        };
        import(&acme, ids.clone().map(ticket).collect()).await;
        app.settle().await;
        let (report, cost) = app.proxy.measure(acme.owner.report("from=2026-03-01&to=2026-03-31")).await;
        assert_eq!(report["total"]["created"], ids.end);
        costs.push(cost);
    }
    assert_eq!(costs[0], costs[1]);
}

#[tokio::test]
async fn a_roll_up_that_stops_at_any_write_counts_nothing_twice() {
    let app = start_rolling_up_often().await;
    let acme = app.create_company("acme").await;
    for writes in 0..12 {
        acme.owner.create_ticket(&acme, "Help").await;
        app.proxy.stop_after_writes(writes);
        _ = app.stack.drain_stream().await;
        app.proxy.clear_faults();
        let counted = acme.owner.report("").await["total"]["created"].as_u64().unwrap() as usize;
        assert!((writes..=writes + 1).contains(&counted), "{counted} after {writes} writes");

        app.advance_clock(Duration::from_secs(1));
        app.replay(app.stream_records().await).await;
        assert_eq!(acme.owner.report("").await["total"]["created"], writes + 1);
    }
}
