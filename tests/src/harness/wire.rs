//! The tests' tap between the SDK and the table.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard};

use deskless_local::{BucketCall, Engine, Interceptor, TableCall, TableResponse};
use futures::future::BoxFuture;
use serde_json::Value;

use super::fault::{EarlierAnswers, Fault, Storm};
use super::iam;

/// What some requests cost.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Cost {
    /// The longest chain of calls of which each began after the one before was answered.
    pub round_trips: usize,
    pub items_read: usize,
    pub writes: usize,
}

#[derive(Default)]
pub struct Wire(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    cost: Cost,
    measuring: bool,
    under_way: usize,
    /// Counts the times that no call has been under way.
    lulls: tokio::sync::watch::Sender<usize>,
    faults: Vec<(&'static str, Fault, usize)>,
    storm: Option<Storm>,
    befallen: BTreeSet<Fault>,
    earlier_answers: EarlierAnswers,
    bucket_down: bool,
    lacking: BTreeSet<String>,
    callers: BTreeSet<&'static str>,
}

impl Wire {
    /// Makes the next `times` calls of `operation` go wrong.
    pub fn inject(&self, operation: &'static str, fault: Fault, times: usize) {
        self.state().faults.push((operation, fault, times));
    }

    /// From now on, about one call in `one_in` meets a fault of any kind.
    pub fn storm(&self, seed: u64, one_in: usize) {
        self.state().storm = Some(Storm { random: fastrand::Rng::with_seed(seed), one_in });
    }

    pub fn faults_so_far(&self) -> BTreeSet<Fault> {
        self.state().befallen.clone()
    }

    pub fn break_bucket(&self) {
        self.state().bucket_down = true;
    }

    pub fn heal(&self) {
        self.state().faults.clear();
        self.state().storm = None;
        self.state().bucket_down = false;
    }

    pub async fn cost_of<T>(&self, work: impl Future<Output = T>) -> Cost {
        self.measure(work).await.1
    }

    pub async fn measure<T>(&self, work: impl Future<Output = T>) -> (T, Cost) {
        self.state().cost = Cost::default();
        self.state().measuring = true;
        let outcome = work.await;
        let mut state = self.state();
        state.measuring = false;
        (outcome, state.cost)
    }

    pub fn has_heard_from(&self, function: &str) -> bool {
        self.state().callers.contains(function)
    }

    pub(super) fn permissions_lacking(&self) -> BTreeSet<String> {
        self.state().lacking.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

impl Interceptor for Wire {
    fn should_fail_bucket_call(&self, call: BucketCall) -> bool {
        self.state().lacking.extend(iam::for_bucket(call));
        self.state().bucket_down
    }

    fn intercept_table_call(&self, call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse> {
        let mut state = self.state();
        state.lacking.extend(iam::for_table(&call));
        state.callers.insert(call.function);
        state.cost.writes += usize::from(!["BatchGetItem", "Query"].contains(&&*call.operation));
        let depth = state.cost.round_trips + 1;
        let fault =
            state.faults.iter_mut().find(|(operation, _, left)| *operation == call.operation && *left > 0);
        let fault = fault.map(|(_, fault, left)| {
            *left -= 1;
            *fault
        });
        let fault = fault.or_else(|| state.storm.as_mut()?.choose(&call));
        state.befallen.extend(fault);
        let (shared, shared_answers) = (self.0.clone(), state.earlier_answers.clone());
        let turn = Turn::take(&shared, &mut state);
        Box::pin(async move {
            // Calls that are made together all get here before any is answered.
            tokio::task::yield_now().await;
            let answer = match fault {
                Some(fault) => fault.befall(call, engine, &shared_answers).await,
                None => engine.handle(call).await,
            };
            turn.end().await;
            let body: Value = serde_json::from_str(&answer.body).unwrap_or_default();
            let items = [&body["Items"], &body["Responses"][deskless_local::RESOURCE_NAME]];
            let cost = &mut shared.lock().unwrap().cost;
            cost.round_trips = cost.round_trips.max(depth);
            cost.items_read += items.iter().filter_map(|items| items.as_array()).map(Vec::len).sum::<usize>();
            answer
        })
    }
}

/// A call under way. While measuring, calls that were made together are answered together, or a quick
/// branch of a request would seem to lengthen a slow one.
struct Turn(Arc<Mutex<State>>, usize);

impl Turn {
    fn take(shared: &Arc<Mutex<State>>, state: &mut State) -> Self {
        state.under_way += 1;
        Self(shared.clone(), *state.lulls.borrow())
    }

    async fn end(self) {
        let (shared, lulls) = (self.0.clone(), self.1);
        let mut lull = shared.lock().unwrap().lulls.subscribe();
        drop(self);
        if shared.lock().unwrap().measuring {
            lull.wait_for(|now| *now > lulls).await.unwrap();
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut state = self.0.lock().unwrap();
        state.under_way -= 1;
        if state.under_way == 0 {
            state.lulls.send_modify(|lulls| *lulls += 1);
        }
    }
}
