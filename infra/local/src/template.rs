//! Reads `infra/template.yaml`, so that the local stack and the tests follow the same routes and settings as
//! AWS.

use std::sync::LazyLock;

use serde_json::Value;

pub static TEMPLATE: LazyLock<Template> = LazyLock::new(|| {
    let yaml: serde_norway::Value =
        serde_norway::from_str(include_str!("../../template.yaml")).expect("the template is valid YAML");
    Template(serde_json::json!(yaml))
});

/// The template as JSON, in which `!Ref X` is `{"!Ref": "X"}`.
pub struct Template(pub Value);

/// One route key of the HTTP API.
#[derive(Debug, Clone)]
pub struct Route {
    pub method: String,
    /// `None` for `$default`.
    pub path: Option<String>,
    pub function: String,
}

impl Template {
    pub fn resource(&self, name: &str) -> &Value {
        &self.0["Resources"][name]["Properties"]
    }

    /// Each function's binary name and properties.
    pub fn functions(&self) -> impl Iterator<Item = (&str, &Value)> {
        let resources = self.0["Resources"].as_object().into_iter().flat_map(|resources| resources.values());
        resources.filter_map(|resource| {
            Some((resource["Metadata"]["BuildProperties"]["Binary"].as_str()?, &resource["Properties"]))
        })
    }

    /// Whether the template sets this environment variable for `function`.
    pub fn sets_variable(&self, function: &str, variable: &str) -> bool {
        let own = self.functions().filter(|(name, _)| *name == function).map(|(_, properties)| properties);
        own.chain([&self.0["Globals"]["Function"]])
            .any(|source| source["Environment"]["Variables"].get(variable).is_some())
    }

    /// Whether the template sets this variable for other functions, but not for `function`.
    pub fn withholds_variable(&self, function: &str, variable: &str) -> bool {
        !self.sets_variable(function, variable)
            && self.functions().any(|(other, _)| self.sets_variable(other, variable))
    }

    pub fn routes(&self) -> Vec<Route> {
        let route = |(function, event): (&str, &Value)| Route {
            method: event["Method"].as_str().unwrap_or("ANY").to_owned(),
            path: event["Path"].as_str().map(str::to_owned),
            function: function.to_owned(),
        };
        self.events("HttpApi").map(route).collect()
    }

    /// The stream's filter patterns. A record reaches the function only if it matches one of them.
    pub(crate) fn stream_filters(&self) -> impl Iterator<Item = Value> {
        let filters =
            self.events("DynamoDB").filter_map(|(_, event)| event["FilterCriteria"]["Filters"].as_array());
        filters.flatten().filter_map(|filter| serde_json::from_str(filter["Pattern"].as_str()?).ok())
    }

    /// How many batches of the stream are handled at once.
    pub(crate) fn parallelization_factor(&self) -> u64 {
        self.events("DynamoDB").find_map(|(_, event)| event["ParallelizationFactor"].as_u64()).unwrap_or(1)
    }

    fn events(&self, kind: &str) -> impl Iterator<Item = (&str, &Value)> {
        self.functions().flat_map(move |(function, properties)| {
            let events = properties["Events"].as_object().into_iter().flat_map(|events| events.values());
            events
                .filter(move |event| event["Type"] == kind)
                .map(move |event| (function, &event["Properties"]))
        })
    }
}

/// How specific a matching route is. The variants are ordered from the least specific to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RouteMatch {
    /// The `$default` route.
    Default,
    /// A route that ends in `{proxy+}`. AWS does not say which of two such routes wins, so they rank the same,
    /// and a test refuses a template in which they overlap.
    Greedy,
    /// A route that names every segment, with its number of variables. Fewer is more specific.
    Exact(std::cmp::Reverse<usize>),
}

impl Route {
    /// Matches a request by API Gateway's rules. A trailing slash is significant. A variable needs a
    /// non-empty segment. `{proxy+}` takes everything after its slash, even an empty string.
    pub fn match_request(&self, method: &str, path: &str) -> Option<RouteMatch> {
        let Some(key) = &self.path else { return Some(RouteMatch::Default) };
        if self.method != "ANY" && self.method != method {
            return None;
        }
        let mut segments = path.split('/');
        for part in key.split('/') {
            let segment = segments.next()?;
            match part {
                "{proxy+}" => return Some(RouteMatch::Greedy),
                _ if part == segment || (part.starts_with('{') && !segment.is_empty()) => {}
                _ => return None,
            }
        }
        segments.next().is_none().then(|| RouteMatch::Exact(std::cmp::Reverse(key.matches('{').count())))
    }
}

/// Returns the most specific matching route, which is the one that API Gateway picks.
pub fn best_route<'r>(routes: &'r [Route], method: &str, path: &str) -> Option<&'r Route> {
    routes
        .iter()
        .filter_map(|route| Some((route.match_request(method, path)?, route)))
        .max_by_key(|(quality, _)| *quality)
        .map(|(_, route)| route)
}
