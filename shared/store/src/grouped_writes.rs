//! Writing many independent updates in few transactions.

use aws_sdk_dynamodb::types::TransactWriteItem;

use crate::list::item_size;
use crate::{Result, Table};

/// DynamoDB's limits for one transaction.
const MAX_ITEMS: usize = 100;
const MAX_BYTES: usize = 4_000_000;

impl Table {
    /// Writes `updates` in one transaction if they fit, and otherwise in several. An update is never divided.
    /// `actions_of` gives the writes of a group of them.
    pub(crate) async fn write_in_groups<U: Sync>(
        &self,
        updates: &[U],
        actions_of: impl Fn(&[U]) -> Result<Vec<TransactWriteItem>>,
    ) -> Result<()> {
        let mut groups = vec![updates];
        while let Some(group) = groups.pop() {
            let actions = actions_of(group)?;
            if group.len() > 1 && !fits_in_transaction(&actions) {
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second, first]);
            } else if !actions.is_empty() {
                self.send_transaction(actions).await?;
            }
        }
        Ok(())
    }
}

fn fits_in_transaction(actions: &[TransactWriteItem]) -> bool {
    let puts = actions.iter().filter_map(TransactWriteItem::put);
    actions.len() <= MAX_ITEMS && puts.map(|put| item_size(put.item())).sum::<usize>() <= MAX_BYTES
}
