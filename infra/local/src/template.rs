//! What the SAM template says, for the local stack and the tests to follow.

use std::sync::LazyLock;

use serde_json::Value;

pub static TEMPLATE: LazyLock<Template> = LazyLock::new(|| {
    let yaml: serde_norway::Value =
        serde_norway::from_str(include_str!("../../template.yaml")).expect("the template is valid YAML");
    Template(serde_json::json!(yaml))
});

/// The template as JSON, in which `!IdRef X` is `{"!IdRef": "X"}`.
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

    /// Whether `function` gets the environment variable.
    pub fn sets_variable(&self, function: &str, variable: &str) -> bool {
        let own = self.functions().filter(|(name, _)| *name == function).map(|(_, properties)| properties);
        own.chain([&self.0["Globals"]["Function"]])
            .any(|source| source["Environment"]["Variables"].get(variable).is_some())
    }

    /// Whether the variable is one that other functions get, and `function` does not.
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

    /// The patterns, of which a stream record must fit one to reach the function.
    pub fn stream_filters(&self) -> impl Iterator<Item = Value> {
        let filters =
            self.events("DynamoDB").filter_map(|(_, event)| event["FilterCriteria"]["Filters"].as_array());
        filters.flatten().filter_map(|filter| serde_json::from_str(filter["Pattern"].as_str()?).ok())
    }

    /// How many batches of the stream are handled at once.
    pub fn parallelization_factor(&self) -> u64 {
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
    /// A route that ends in `{proxy+}`, with its number of literal segments. More is more specific, so
    /// `/api/v1/users/{proxy+}` wins over `/api/v1/{proxy+}`.
    Greedy(usize),
    /// A route that names every segment, with its number of variables. Fewer is more specific.
    Exact(std::cmp::Reverse<usize>),
}

impl Route {
    /// The HTTP API's matching: a final slash is significant, a variable needs a segment that is not
    /// empty, and `{proxy+}` takes whatever follows its slash, even nothing.
    pub fn match_request(&self, method: &str, path: &str) -> Option<RouteMatch> {
        let Some(key) = &self.path else { return Some(RouteMatch::Default) };
        if self.method != "ANY" && self.method != method {
            return None;
        }
        let literals = key.split('/').filter(|part| !part.is_empty() && !part.starts_with('{')).count();
        let mut segments = path.split('/');
        for part in key.split('/') {
            let segment = segments.next()?;
            match part {
                "{proxy+}" => return Some(RouteMatch::Greedy(literals)),
                _ if part == segment || (part.starts_with('{') && !segment.is_empty()) => {}
                _ => return None,
            }
        }
        segments.next().is_none().then(|| RouteMatch::Exact(std::cmp::Reverse(key.matches('{').count())))
    }
}

/// The route that the HTTP API would pick.
pub fn best_route<'r>(routes: &'r [Route], method: &str, path: &str) -> Option<&'r Route> {
    routes
        .iter()
        .filter_map(|route| Some((route.match_request(method, path)?, route)))
        .max_by_key(|(quality, _)| *quality)
        .map(|(_, route)| route)
}
