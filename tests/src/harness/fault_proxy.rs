//! The tests' [`Interceptor`]. It injects faults, measures what requests cost, and checks IAM permissions.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard};

use deskless_local::{BucketCall, Engine, Interceptor, TableCall, TableResponse};
use futures::future::BoxFuture;
use serde_json::Value;

use super::fault::{EarlierResponses, Fault, FaultPlan, access_denied, is_write};
use super::iam;

/// The DynamoDB work that some requests caused.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Cost {
    /// The longest chain of sequential calls. Calls that are made in parallel count as one.
    pub round_trips: usize,
    pub items_read: usize,
    pub writes: usize,
}

#[derive(Default)]
pub struct FaultProxy(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    cost: Cost,
    measuring: bool,
    in_flight: usize,
    /// How often the number of calls in flight has dropped to zero.
    idle_count: tokio::sync::watch::Sender<usize>,
    /// Each injected fault, with its operation and the number of calls that it still applies to.
    faults: Vec<(&'static str, Fault, usize)>,
    plan: Option<FaultPlan>,
    injected: BTreeSet<Fault>,
    earlier_responses: EarlierResponses,
    bucket_down: bool,
    panicking: Option<&'static str>,
    writes_until_stop: Option<usize>,
    missing_permissions: BTreeSet<String>,
    callers: BTreeSet<&'static str>,
}

impl State {
    /// An injected fault comes before a random one.
    fn next_fault(&mut self, call: &TableCall) -> Option<Fault> {
        match self.faults.iter_mut().find(|(operation, _, left)| *operation == call.operation && *left > 0) {
            Some((_, fault, left)) => {
                *left -= 1;
                Some(*fault)
            }
            None => self.plan.as_mut()?.choose(call),
        }
    }
}

impl FaultProxy {
    /// Makes the next `times` calls of `operation` fail with `fault`.
    pub fn inject(&self, operation: &'static str, fault: Fault, times: usize) {
        self.state().faults.push((operation, fault, times));
    }

    /// Injects a random fault into about one call in `one_in`, until [`FaultProxy::clear_faults`] is called.
    pub fn inject_randomly(&self, seed: u64, one_in: usize) {
        self.state().plan = Some(FaultPlan { random: fastrand::Rng::with_seed(seed), one_in });
    }

    pub fn injected_faults(&self) -> BTreeSet<Fault> {
        self.state().injected.clone()
    }

    /// Makes `function` panic at each of its calls to the table, until [`FaultProxy::clear_faults`] is called.
    pub fn panic_in(&self, function: &'static str) {
        self.state().panicking = Some(function);
    }

    pub fn break_bucket(&self) {
        self.state().bucket_down = true;
    }

    /// Lets this many more writes through, and refuses every later one for good. To the table, that is the same as
    /// a worker that dies.
    pub fn stop_after_writes(&self, writes: usize) {
        self.state().writes_until_stop = Some(writes);
    }

    pub fn clear_faults(&self) {
        self.state().panicking = None;
        self.state().writes_until_stop = None;
        self.state().faults.clear();
        self.state().plan = None;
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

    pub fn was_called_by(&self, function: &str) -> bool {
        self.state().callers.contains(function)
    }

    pub(super) fn missing_permissions(&self) -> BTreeSet<String> {
        self.state().missing_permissions.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

impl Interceptor for FaultProxy {
    fn should_fail_bucket_call(&self, call: BucketCall) -> bool {
        self.state().missing_permissions.extend(iam::missing_for_bucket(call));
        self.state().bucket_down
    }

    fn intercept_table_call(&self, call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse> {
        let should_panic = self.state().panicking == Some(call.function);
        assert!(!should_panic, "an injected panic");
        let mut state = self.state();
        state.missing_permissions.extend(iam::missing_for_table(&call));
        state.callers.insert(call.function);
        let is_write = is_write(&call);
        state.cost.writes += usize::from(is_write);
        match &mut state.writes_until_stop {
            Some(0) if is_write => return Box::pin(async { access_denied() }),
            Some(left) if is_write => *left -= 1,
            _ => {}
        }
        let depth = state.cost.round_trips + 1;
        let fault = state.next_fault(&call);
        state.injected.extend(fault);
        let (shared, earlier_responses) = (self.0.clone(), state.earlier_responses.clone());
        let in_flight = InFlightCall::start(&shared, &mut state);
        Box::pin(async move {
            // Yielding lets all parallel calls start before any of them is answered.
            tokio::task::yield_now().await;
            let response = match fault {
                Some(fault) => fault.apply(call, engine, &earlier_responses).await,
                None => engine.handle(call).await,
            };
            in_flight.finish().await;
            let body: Value = serde_json::from_str(&response.body).unwrap_or_default();
            let items = [&body["Items"], &body["Responses"][deskless_local::RESOURCE_NAME]];
            let cost = &mut shared.lock().unwrap().cost;
            cost.round_trips = cost.round_trips.max(depth);
            cost.items_read += items.iter().filter_map(|items| items.as_array()).map(Vec::len).sum::<usize>();
            response
        })
    }
}

/// A call in flight. During a measurement, parallel calls are answered together. Otherwise a fast branch of a
/// request could be counted as an extra round trip of a slow branch.
struct InFlightCall(Arc<Mutex<State>>, usize);

impl InFlightCall {
    fn start(shared: &Arc<Mutex<State>>, state: &mut State) -> Self {
        state.in_flight += 1;
        Self(shared.clone(), *state.idle_count.borrow())
    }

    async fn finish(self) {
        let (shared, idle_count) = (self.0.clone(), self.1);
        let mut idle = shared.lock().unwrap().idle_count.subscribe();
        drop(self);
        if shared.lock().unwrap().measuring {
            idle.wait_for(|now| *now > idle_count).await.unwrap();
        }
    }
}

impl Drop for InFlightCall {
    fn drop(&mut self) {
        let mut state = self.0.lock().unwrap();
        state.in_flight -= 1;
        if state.in_flight == 0 {
            state.idle_count.send_modify(|idle_count| *idle_count += 1);
        }
    }
}
