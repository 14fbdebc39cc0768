//! `BatchGetItem` on one table.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::{DirectReader, KeyAttribute, MAX_PK_BYTES, MAX_SK_BYTES};
use crate::RESOURCE_NAME;

// DynamoDB's limits.
const MAX_KEYS: usize = 100;
const MAX_RESPONSE_BYTES: usize = 16 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase", deny_unknown_fields)]
struct Request {
    request_items: BTreeMap<String, TableKeys>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TableKeys {
    #[serde(rename = "Keys")]
    keys: Vec<Key>,
    #[serde(rename = "ConsistentRead")]
    _consistent: Option<bool>,
}

#[derive(Deserialize, PartialEq, Eq, Hash)]
#[serde(deny_unknown_fields)]
struct Key {
    pk: KeyAttribute,
    sk: KeyAttribute,
}

impl DirectReader {
    /// Returns the response to a `BatchGetItem` request, or `None` if dynoxide must handle the request.
    pub fn batch_get(&self, body: &[u8]) -> Option<String> {
        let mut tables = serde_json::from_slice::<Request>(body).ok()?.request_items;
        let keys = tables.remove(RESOURCE_NAME).filter(|_| tables.is_empty())?.keys;
        if !(1..=MAX_KEYS).contains(&keys.len()) || keys.iter().collect::<HashSet<_>>().len() < keys.len() {
            return None;
        }
        let _snapshot = self.0.unchecked_transaction().ok()?;
        let mut select = self
            .0
            .prepare_cached(&format!("SELECT item_json FROM {RESOURCE_NAME} WHERE pk = ?1 AND sk = ?2"))
            .ok()?;
        let mut items = String::new();
        for Key { pk, sk } in keys {
            let key = [pk.to_column(MAX_PK_BYTES)?, sk.to_column(MAX_SK_BYTES)?];
            if let Some(row) = select.query(key).ok()?.next().ok()? {
                items.extend([if items.is_empty() { "" } else { "," }, row.get_ref(0).ok()?.as_str().ok()?]);
            }
        }
        (items.len() < MAX_RESPONSE_BYTES)
            .then(|| format!(r#"{{"Responses":{{"{RESOURCE_NAME}":[{items}]}},"UnprocessedKeys":{{}}}}"#))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::Engine;

    #[test]
    fn a_direct_read_gives_the_same_response_as_dynoxide_or_none() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.sqlite");
        let (engine, reader) = (Engine::open(&path).unwrap().database, DirectReader::open(&path).unwrap());
        let key = |pk: &str| json!({"pk": {"S": pk}, "sk": {"S": "'\"\\ 田"}});
        for pk in ["a", "b"] {
            let mut item = key(pk);
            item["all"] =
                json!({"L": [{"N": "1.50"}, {"B": "AAE="}, {"NULL": true}, {"M": {"x": {"SS": ["\n"]}}}]});
            engine
                .put_item(serde_json::from_value(json!({"TableName": RESOURCE_NAME, "Item": item})).unwrap())
                .unwrap();
        }
        let request = |keys: Vec<Value>| json!({"RequestItems": {RESOURCE_NAME: {"Keys": keys, "ConsistentRead": true}}});
        let ask = |request: &Value| reader.batch_get(request.to_string().as_bytes());

        for request in [vec![key("a"), key("none"), key("b")], vec![key("none")]].map(request) {
            let own: Value = serde_json::from_str(&ask(&request).unwrap()).unwrap();
            assert_eq!(own, json!(engine.batch_get_item(serde_json::from_value(request).unwrap()).unwrap()));
        }
        let too_many = (0..=MAX_KEYS).map(|n| key(&n.to_string())).collect();
        for keys in [vec![], vec![key("a"); 2], vec![key("")], vec![key(&"a".repeat(2049))], too_many] {
            assert_eq!(ask(&request(keys)), None);
        }
        let mut metered = request(vec![key("a")]);
        metered["ReturnConsumedCapacity"] = "TOTAL".into();
        assert_eq!(ask(&metered), None);
    }
}
