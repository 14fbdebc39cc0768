//! `Query` for a range of sort keys, in the table or in one of its indexes.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::{DirectReader, KeyAttribute, MAX_PK_BYTES, MAX_SK_BYTES};
use crate::RESOURCE_NAME;

/// DynamoDB ends a page at this size.
const MAX_PAGE_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase", deny_unknown_fields)]
struct Request {
    table_name: String,
    index_name: Option<String>,
    #[serde(default)]
    consistent_read: bool,
    key_condition_expression: String,
    expression_attribute_values: KeyRange,
    scan_index_forward: Option<bool>,
    limit: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyRange {
    #[serde(rename = ":pk")]
    pk: KeyAttribute,
    #[serde(rename = ":low")]
    low: KeyAttribute,
    #[serde(rename = ":high")]
    high: KeyAttribute,
}

impl Request {
    /// The names of the partition key and the sort key that it queries.
    fn key_names(&self) -> Option<[String; 2]> {
        let Some(index) = &self.index_name else { return Some(["pk".to_owned(), "sk".to_owned()]) };
        let number: u8 = index.strip_prefix("gsi")?.parse().ok()?;
        (!self.consistent_read).then(|| [format!("g{number}pk"), format!("g{number}sk")])
    }

    /// Selects each item with its size, or with an upper bound on that.
    fn sql(&self) -> String {
        let order = if self.scan_index_forward == Some(false) { "DESC" } else { "ASC" };
        match &self.index_name {
            None => format!(
                "SELECT item_json, item_size FROM {RESOURCE_NAME}
                 WHERE pk = ?1 AND sk BETWEEN ?2 AND ?3 ORDER BY sk {order}"
            ),
            Some(index) => format!(
                r#"SELECT item_json, octet_length(item_json) FROM "{RESOURCE_NAME}::gsi::{index}"
                   WHERE gsi_pk = ?1 AND gsi_sk BETWEEN ?2 AND ?3
                   ORDER BY gsi_sk {order}, table_pk {order}, table_sk {order}"#
            ),
        }
    }
}

impl DirectReader {
    /// Returns the response to a `Query` request, or `None` if dynoxide must handle the request.
    pub fn query(&self, body: &[u8]) -> Option<String> {
        let request: Request = serde_json::from_slice(body).ok()?;
        let [pk_name, sk_name] = request.key_names()?;
        let KeyRange { pk, low, high } = &request.expression_attribute_values;
        let range =
            [pk.to_column(MAX_PK_BYTES)?, low.to_column(MAX_SK_BYTES)?, high.to_column(MAX_SK_BYTES)?];
        let is_supported = request.table_name == RESOURCE_NAME
            && request.key_condition_expression
                == format!("{pk_name} = :pk AND {sk_name} BETWEEN :low AND :high")
            && range[1] <= range[2]
            && request.limit != Some(0);
        if !is_supported {
            return None;
        }

        let mut select = self.0.prepare_cached(&request.sql()).ok()?;
        let mut rows = select.query(range).ok()?;
        let (mut items, mut count, mut bytes, mut last_key) = (String::new(), 0, 0, String::new());
        while let Some(row) = rows.next().ok()? {
            let item = row.get_ref(0).ok()?.as_str().ok()?;
            items.extend([if count == 0 { "" } else { "," }, item]);
            count += 1;
            bytes += row.get::<_, usize>(1).ok()?;
            if bytes > MAX_PAGE_BYTES {
                return None;
            }
            if Some(count) == request.limit {
                last_key =
                    format!(r#","LastEvaluatedKey":{}"#, key_of(item, ["pk", "sk", &pk_name, &sk_name])?);
                break;
            }
        }
        Some(format!(r#"{{"Items":[{items}],"Count":{count},"ScannedCount":{count}{last_key}}}"#))
    }
}

fn key_of(item: &str, names: [&str; 4]) -> Option<Value> {
    let mut item: Map<String, Value> = serde_json::from_str(item).ok()?;
    item.retain(|name, _| names.contains(&name.as_str()));
    Some(item.into())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::Engine;

    fn request(index: Option<&str>, [pk, low, high]: [&str; 3]) -> Value {
        let keys = if index.is_some() { "g1pk = :pk AND g1sk" } else { "pk = :pk AND sk" };
        json!({
            "TableName": RESOURCE_NAME,
            "IndexName": index,
            "KeyConditionExpression": format!("{keys} BETWEEN :low AND :high"),
            "ExpressionAttributeValues": {":pk": {"S": pk}, ":low": {"S": low}, ":high": {"S": high}},
        })
    }

    fn with(mut request: Value, name: &str, value: Value) -> Value {
        request[name] = value;
        request
    }

    #[test]
    fn a_direct_query_gives_the_same_response_as_dynoxide_or_none() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.sqlite");
        let (engine, reader) = (Engine::open(&path).unwrap().database, DirectReader::open(&path).unwrap());
        let put = |pk: &str, sk: &str, text: &str| {
            let item = json!({"pk": {"S": pk}, "sk": {"S": sk}, "g1pk": {"S": "a"}, "g1sk": {"S": sk}, "text": {"S": text}});
            engine
                .put_item(serde_json::from_value(json!({"TableName": RESOURCE_NAME, "Item": item})).unwrap())
                .unwrap();
        };
        for sk in ["1", "10", "2", "B", "a", "'\"\\", "é", "田"] {
            put("a", sk, "One");
            put("b", sk, "Two");
        }
        ["1", "2", "3"].into_iter().for_each(|sk| put("large", sk, &"x".repeat(390_000)));
        let ask = |request: &Value| reader.query(request.to_string().as_bytes());

        for index in [None, Some("gsi1")] {
            for range in
                [["a", " ", "~"], ["a", "10", "a"], ["a", "2", "2"], ["a", "~", "田"], ["none", " ", "~"]]
            {
                for (forward, limit) in
                    [(true, None), (false, None), (true, Some(1)), (false, Some(3)), (true, Some(6))]
                {
                    let request = with(request(index, range), "ScanIndexForward", forward.into());
                    let request = with(request, "Limit", limit.into());
                    let own: Value = serde_json::from_str(&ask(&request).unwrap()).unwrap();
                    assert_eq!(own, json!(engine.query(serde_json::from_value(request).unwrap()).unwrap()));
                }
            }
        }
        let usual = ["a", " ", "~"];
        for request in [
            request(None, ["large", " ", "~"]),
            request(None, ["a", "b", "a"]),
            request(None, ["a", "", "a"]),
            request(Some("gsi2"), usual),
            with(request(Some("gsi1"), usual), "ConsistentRead", true.into()),
            with(request(None, usual), "Limit", 0.into()),
            with(request(None, usual), "ExclusiveStartKey", json!({"pk": {"S": "a"}, "sk": {"S": "1"}})),
        ] {
            assert_eq!(ask(&request), None, "{request}");
        }
    }
}
