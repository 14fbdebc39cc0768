//! Keeping the attributes that a newer version wrote, when this version rewrites an item.
//!
//! Three items are compared. *Stored* is the item as it was read. *Known* is that item decoded and encoded
//! again, so it lacks exactly what this version does not know. *New* is about to be written. Whatever is
//! stored and not known is copied into the new item, at any depth.

use aws_sdk_dynamodb::types::AttributeValue;

use crate::item::Item;

pub(crate) fn restore(stored: &Item, known: &Item, new: &mut Item) {
    let empty_map = AttributeValue::M(Item::new());
    for (name, stored) in stored {
        match (known.get(name), new.get_mut(name)) {
            (None, None) => _ = new.insert(name.clone(), stored.clone()),
            // An empty map is left out of an item, and so is one whose attributes are all unknown.
            (known, Some(new)) => restore_inside(stored, known.unwrap_or(&empty_map), new),
            // The edit has cleared the field.
            (Some(_), None) => {}
        }
    }
}

fn restore_inside(stored: &AttributeValue, known: &AttributeValue, new: &mut AttributeValue) {
    use AttributeValue::{L, M};
    match (stored, known, new) {
        _ if stored == known => {}
        (M(stored), M(known), M(new)) => restore(stored, known, new),
        (L(stored), L(known), L(new)) if stored.len() == known.len() => {
            for (old_index, new_index) in pair_elements(known, new) {
                restore_inside(&stored[old_index], &known[old_index], &mut new[new_index]);
            }
        }
        _ => {}
    }
}

/// Finds each element of `old` in `new`, as pairs of indexes. An element is recognized by its `id`, or else
/// by being unchanged, or else by keeping its position in a list of the same length.
fn pair_elements(old: &[AttributeValue], new: &[AttributeValue]) -> Vec<(usize, usize)> {
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for (old_index, element) in old.iter().enumerate() {
        let is_same = |index: &usize| match id(element) {
            Some(_) => id(element) == id(&new[*index]),
            None => *element == new[*index],
        };
        let is_free = |index: &usize| pairs.iter().all(|(_, taken)| taken != index);
        if let Some(new_index) = (0..new.len()).filter(is_same).find(is_free) {
            pairs.push((old_index, new_index));
        }
    }
    if old.len() == new.len() {
        let is_unpaired = |index: &usize| pairs.iter().all(|(old, new)| old != index && new != index);
        let edited: Vec<_> =
            (0..old.len()).filter(|index| id(&old[*index]).is_none()).filter(is_unpaired).collect();
        pairs.extend(edited.into_iter().map(|index| (index, index)));
    }
    pairs
}

fn id(element: &AttributeValue) -> Option<&AttributeValue> {
    element.as_m().ok()?.get("id")
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// `stored` after an edit to `new`, by a version that knows every attribute but `x`.
    fn rewritten(stored: Value, new: Value) -> Value {
        fn without_x(value: &Value) -> Value {
            match value {
                Value::Object(map) => {
                    let known = map.iter().filter(|(name, _)| *name != "x");
                    let known = known.map(|(name, value)| (name.clone(), without_x(value)));
                    known.filter(|(_, value)| *value != json!({})).collect()
                }
                Value::Array(list) => list.iter().map(without_x).collect(),
                other => other.clone(),
            }
        }
        let [known, stored, mut new]: [Item; 3] =
            [without_x(&stored), stored, new].map(|value| serde_dynamo::to_item(value).unwrap());
        restore(&stored, &known, &mut new);
        serde_dynamo::from_item(new).unwrap()
    }

    #[test]
    fn unknown_attributes_stay_at_any_depth_and_cleared_fields_stay_cleared() {
        let stored = json!({"a": 1, "b": 1, "x": 1, "map": {"a": 1, "x": 2}, "gone": {"a": 1, "x": 3}, "bare": {"x": 4}});
        assert_eq!(
            rewritten(stored, json!({"a": 2, "map": {"a": 2}, "bare": {"a": 1}})),
            json!({"a": 2, "x": 1, "map": {"a": 2, "x": 2}, "bare": {"a": 1, "x": 4}})
        );
    }

    #[test]
    fn a_list_element_keeps_its_own_unknown_attributes_and_gets_no_others() {
        let with_ids = json!([{"id": 1, "x": 1}, {"id": 2, "a": 1, "x": 2}]);
        let without_ids = json!([{"a": 1, "x": 1}, {"a": 2, "x": 2}]);
        for (stored, new, expected) in [
            (&with_ids, json!([{"id": 2, "a": 2}]), json!([{"id": 2, "a": 2, "x": 2}])),
            (&with_ids, json!([{"id": 1}, {"id": 3}]), json!([{"id": 1, "x": 1}, {"id": 3}])),
            (&without_ids, json!([{"a": 2}, {"a": 3}]), json!([{"a": 2, "x": 2}, {"a": 3}])),
            (&without_ids, json!([{"a": 9}, {"a": 2}]), json!([{"a": 9, "x": 1}, {"a": 2, "x": 2}])),
        ] {
            assert_eq!(rewritten(json!({"list": stored}), json!({"list": new}))["list"], expected);
        }
    }
}
